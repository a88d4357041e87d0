/* The kinds of move, each a la_move_kind. The last takes what the others' shares leave. */
LA_MOVE(la_product)
LA_MOVE(la_swap)
LA_MOVE(la_shift)

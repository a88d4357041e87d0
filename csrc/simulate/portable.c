/* The decoders for any CPU. */
#define NATIVE_BITS 0
#define LANES_TARGET
#include "simulate/decode.h"
#include "simulate/peeling.h"
#include "simulate/qam.h"
#include "simulate/weigh.h"

const la_cpu_path la_portable_path = {decode, decode_erasures, draw, send_qam, weigh};

void la_draw(const la_draws *draws, bool vector) { la_path(vector)->draw(draws); }

void la_send_qam(const la_qam *symbols, bool vector) { la_path(vector)->send_qam(symbols); }

la_status la_weigh(const la_mixture *mixture, const la_weighing *weighing, bool vector) {
    return la_path(vector)->weigh(mixture, weighing);
}

const la_decoder *la_decoder_at(int32_t index) {
    return (size_t)index < sizeof decoders / sizeof *decoders ? &decoders[index].about : NULL;
}

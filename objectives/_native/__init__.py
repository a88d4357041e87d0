"""The only part of the product that touches cffi: one thin wrapper module for each C kernel.

Callers validate first. Nothing here checks its arguments, and neither does C.
"""

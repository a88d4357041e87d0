"""The flags that describe a channel besides its name."""

import click

from anneal.cli._options import numbers, stacked
from objectives import Link

_HELP = {
    "modulation": "The symbols, with 5G's Gray mapping. Default: bpsk.",
    "demapper": "How a symbol gives its bits' LLRs. Default: exact.",
    "interleaver": "The order of the bits in the symbols. Default: 5g for a 5G code, or else none.",
}
CHANNEL_FLAGS = (*_HELP, "reads")

# Passes each as `simulate` takes it, or None.
channel_options = stacked(
    *(
        click.option(
            f"--{name}",
            type=click.Choice(list(Link.choices[name]), case_sensitive=False),
            help=text,
        )
        for name, text in _HELP.items()
    ),
    click.option(
        "--reads",
        metavar="V1,V2",
        callback=lambda _context, _flag, text: None if text is None else numbers(text, "--reads"),
        help="The read voltages of a flash memory, for cells of ±1 on awgn.",
    ),
)

failures_option = click.option(
    "--failures",
    metavar="FILE.h5",
    help="Keep failing frames as test vectors, up to 1,000 for each point.",
)

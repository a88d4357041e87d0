"""What each doubt about an estimated error rate means, in the words that users see."""

from collections.abc import Iterable

DOUBTS = {
    "weights": "the true rate may be higher, since the estimate rests on a few samples",
    "waterfall": "only an upper limit is known, since too few of the likely failures were sampled",
}


def doubts_in_words(doubts: Iterable[str], remedy: str) -> list[str]:
    """A sentence for each, and one that names the flag to raise. Releases had other doubts too."""
    known = (DOUBTS.get(doubt, "the true rate may be higher") for doubt in doubts)
    sentences = [sentence(words) for words in dict.fromkeys(known)]
    return [*sentences, f"A longer {remedy} may settle that."] if sentences else []


def sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."

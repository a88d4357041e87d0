"""Checks the engine against published and independently recomputed counts.

    python -m experiments.known_values

The counts are from Wang, Kulkarni and Poor (2006); Rosnes and Ytrehus (2007, 2009, 2012); Hashemi
and Banihashemi (arXiv 1510.04954, 1801.02028); Kyung and Wang (2012); Baldi and others (2015);
KAIST's database of codewords; KalKram's unreviewed note
KK-R-0010; and searches with other bounds than this engine's. It exits with 1 if any differs. The
tests run the rows that are not slow.
"""

from dataclasses import dataclass
from typing import Any

from experiments import _corpus
from objectives import Code, Distance, stopping_distance, trapping_classes, trapping_sets
from objectives._family import ClassKind


@dataclass(frozen=True)
class Row:
    code: str
    kind: int | ClassKind  # k, or a kind of (a, b) set
    max_size: int
    counts: dict[Any, int]
    whole: bool = True  # no other size or class has a set
    slow: bool = False

    def __str__(self) -> str:
        kind = f"{self.kind}-out" if isinstance(self.kind, int) else self.kind
        return f"{self.code} {kind} to {self.max_size}"

    def search(self) -> tuple[dict[Any, int], float]:
        """The counts that this row speaks of, and the seconds that they took."""
        code = _corpus.load(self.code)
        found: Any
        if isinstance(self.kind, int):
            found = trapping_sets(code, self.kind, self.max_size, count_only=True)
        else:
            most_odd = max(b for _, b in self.counts)
            found = trapping_classes(code, self.max_size, most_odd, kind=self.kind, count_only=True)
        counts = found.counts if self.whole else {key: found.counts.get(key) for key in self.counts}
        return counts, found.seconds


# fmt: off
ROWS = [
    Row("golay", 0, 8, {4: 130, 5: 2017, 6: 14796, 7: 67202, 8: 210413}),
    Row("tanner155", 0, 20, {18: 465, 19: 2015, 20: 9548}),
    Row("margulis:7", 0, 22, {16: 42}),
    Row("ramanujan:13", 0, 18, {14: 1092, 18: 1092}),
    Row("ramanujan:17", 0, 24, {24: 204}),
    Row("mackay_96.3.963.txt", 0, 12, {6: 3, 7: 1, 8: 28, 9: 10, 10: 306, 11: 463, 12: 5125}),
    Row("mackay_252.252.3.252", 0, 20, {16: 1, 17: 3, 18: 3, 19: 12, 20: 36}, slow=True),
    Row("PEGReg252x504", 0, 23, {19: 2, 20: 5, 21: 8, 22: 27, 23: 78}, slow=True),
    Row("PEGirReg252x504", 0, 13, {13: 2}),
    Row("WIMAX_288_576.alist", 0, 16, {13: 24, 16: 24}),
    Row("wifi_N648_R12.qc", 0, 15, {15: 27}),
    Row("tanner155", 1, 17, {14: 930, 15: 1860, 16: 5580, 17: 13020}),
    Row("tanner155", 2, 12, {8: 465, 10: 1395, 11: 1860, 12: 2790}),
    Row("tanner155", 3, 10, {1: 155, 5: 155, 7: 930, 9: 5580, 10: 5580}),
    Row("margulis:7", 1, 19, {}),
    Row("margulis:7", 2, 16, {16: 672}),
    Row("ramanujan:13", 1, 17, {}),
    Row("ramanujan:13", 2, 16, {14: 6552, 15: 91728, 16: 36036}),
    Row("PEGirReg252x504", 1, 10, {7: 2, 8: 8, 9: 16, 10: 23}),
    Row("tanner155", "codeword", 20, {(20, 0): 1023}),
    Row("tanner155", "leafless", 12, {
        (4, 4): 465, (5, 3): 155, (6, 4): 930, (7, 3): 930, (8, 2): 465, (8, 4): 5115,
        (9, 3): 1860, (10, 2): 1395, (10, 4): 29295, (11, 3): 6200, (12, 2): 930, (12, 4): 180885,
    }),
    Row("tanner155", "all", 11, {
        (6, 4): 2790, (8, 4): 14415, (9, 3): 5580, (10, 4): 83235, (11, 3): 17360,
    }, whole=False),
    Row("tanner155", "fully-absorbing", 12, {
        (5, 3): 155, (8, 2): 465, (8, 4): 1395, (9, 3): 930, (10, 2): 1395, (12, 2): 930,
    }, whole=False),
    Row("wifi:1944,1/2", 0, 25, {25: 81}, slow=True),
    Row("wifi:1944,2/3", 0, 17, {17: 243}, slow=True),
    Row("wimax:2304,3/4A", 0, 12, {12: 48}),
    Row("ccsds-tc:128", "codeword", 14, {(14, 0): 16}),
    Row("5g:2,4,6", 0, 3, {3: 4}),
    Row("5g:1,8,4", 0, 3, {3: 208}),
    Row("5g:2,6,8", 0, 6, {6: 26}),
    Row("5g:1,48,4", 0, 5, {5: 96}),
    Row("5g:2,104,4", 0, 8, {8: 1248}),
    Row("margulis:11", "leafless", 14, {(4, 4): 1320, (12, 4): 1320, (14, 4): 1320}, whole=False),
    Row("MACKAY_504_1008.alist", "leafless", 9, {
        (8, 4): 2961, (9, 5): 63787,
    }, whole=False, slow=True),
    Row("H2048_8023an.mat", "absorbing", 8, {(8, 8): 14272}, slow=True),
    # It has the size and the degrees of the 802.3an matrix above, but is another code.
    Row("10GBPS-ETHERNET_1723_2048.alist", "absorbing", 8, {(8, 8): 11168}, slow=True),
]

# The code, whether its punctured bits are sent after all, and its minimum distance.
MINIMUM_DISTANCES = [
    ("wifi:648,1/2", False, 15), ("wifi:1296,3/4", False, 10), ("wifi:1944,5/6", False, 9),
    ("5g:1,48,4", False, 5), ("5g:2,104,4", False, 8),
    ("5g:2,16,12", True, 13), ("5g:2,32,12", True, 17), ("5g:1,96,6", True, 9),
    ("5g:1,192,4", True, 10),
]
# fmt: on


def minimum_distance(name: str, all_sent: bool) -> Distance:
    return stopping_distance(Code.load(name, punctured=() if all_sent else None), kind="codeword")


def main() -> int:
    wrong = 0
    for row in ROWS:
        if not _corpus.is_available(row.code):
            print(f"{row!s:40} skipped: ANNEAL_CORPUS is not set")
            continue
        counts, seconds = row.search()
        wrong += counts != row.counts
        verdict = "equal" if counts == row.counts else f"DIFFERS: {counts}"
        print(f"{row!s:40} {seconds:7.2f} s  {verdict}", flush=True)
    for name, all_sent, known in MINIMUM_DISTANCES:
        found = minimum_distance(name, all_sent)
        wrong += found.distance != known
        verdict = "equal" if found.distance == known else f"DIFFERS: {found.distance}"
        print(f"{name + ' all sent' * all_sent:40} {found.seconds:7.2f} s  {verdict}", flush=True)
    return int(wrong > 0)


if __name__ == "__main__":
    raise SystemExit(main())

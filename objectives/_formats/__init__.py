"""Matrix files: `reading` and `writing` each hold one table of formats."""

from objectives._formats.reading import FORMATS as FORMATS
from objectives._formats.writing import check_writable as check_writable

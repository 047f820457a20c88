"""A party's number as ISUP (Q.763 3.10) and DSS1 (Q.931 4.5.10) code it."""

from enum import IntEnum
from typing import NamedTuple


class Nature(IntEnum):
    """ISUP's nature of address."""

    SPARE = 0
    NATIONAL = 3
    INTERNATIONAL = 4


class Type(IntEnum):
    """DSS1's type of number."""

    UNKNOWN = 0
    INTERNATIONAL = 1
    NATIONAL = 2


ALLOWED, RESTRICTED, NOT_AVAILABLE = 0, 1, 2
NOT_SCREENED, VERIFIED, NETWORK_PROVIDED = 0, 1, 3


class Number(NamedTuple):
    digits: str
    form: int
    """A `Nature` or a `Type`."""
    presentation: int
    screening: int

    def restricted(self) -> "Number":
        return self._replace(presentation=RESTRICTED)

    def __str__(self) -> str:
        """As the drivers print it."""
        return f"{self.digits},{self.form:d},{self.presentation},{self.screening}"

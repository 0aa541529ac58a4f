from typing import Any

from ._data import Data

VERSION: str

def call(job: str, keywords: str, data: Data, threads: int, notes: list[str]) -> dict[str, Any]: ...
def main(arguments: list[str]) -> int: ...

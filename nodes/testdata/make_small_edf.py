"""Writes small.edf: two channels, four seconds at 32 Hz, and two annotations."""
import math
import struct
from pathlib import Path


def fields(width: int, *values: object) -> bytes:
    return b"".join(str(value).ljust(width).encode() for value in values)


content = (fields(8, 0) + fields(80, "X X X X", "Startdate X X X X") + fields(8, "01.01.20", "00.00.00", 1024)
           + fields(44, "EDF+C") + fields(8, 4, 1) + fields(4, 3)
           + fields(16, "C3", "C4", "EDF Annotations") + fields(80, "", "", "") + fields(8, "uV", "uV", "")
           + fields(8, -100, -100, -1, 100, 100, 1, -1000, -1000, -32768, 1000, 1000, 32767)
           + fields(80, "", "", "") + fields(8, 32, 32, 16) + fields(32, "", "", ""))
for record in range(4):
    for hertz in (3, 5):
        content += struct.pack("<32h", *(round(500 * math.sin(2 * math.pi * hertz * i / 32 + record)) for i in range(32)))
    event = f"+{record}.5\x14T{record // 2 + 1}\x14\0" if record % 2 == 0 else ""
    content += f"+{record}\x14\x14\0{event}".encode().ljust(32, b"\0")
Path(__file__).with_name("small.edf").write_bytes(content)

"""Print a checksum of the schedule of each job of the warm-up, or of those that the arguments number."""

import sys
import zlib

import qir
from qir._cli._warm_up import _JOBS, schedule_of

if __name__ == "__main__":
    for number in map(int, sys.argv[1:] or range(len(_JOBS))):
        print(number, zlib.crc32(qir.emit(schedule_of(*_JOBS[number]), "json").encode()))

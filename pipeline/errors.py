"""What a failure means for the exit status."""

from geodata.errors import InputError
from routing.errors import BadProblem, Impossible, NoPlanFound

DONE, FAILED, BAD_INPUT, IMPOSSIBLE, NOT_FOUND, INTERRUPTED = 0, 1, 2, 3, 4, 130


def exit_status(error: BaseException) -> int:
    if isinstance(error, InputError | BadProblem):
        return BAD_INPUT
    if isinstance(error, Impossible):
        return IMPOSSIBLE
    if isinstance(error, NoPlanFound):
        return NOT_FOUND
    return INTERRUPTED if isinstance(error, KeyboardInterrupt) else FAILED

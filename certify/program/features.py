"""All that the planner and the lowering may know of a language."""

from enum import Enum


class Feature(Enum):
    WORDS = "It has integers of 64 bits, and their products in 128."
    WEIGHTS = "Its words can hold an input that is a squared length on a scale of its own."
    GRIDS = "It can tell whether doubles are multiples of a power of two, and so find a zero from a filter."
    LIMBS = "It has no words and slow big integers, so the integer stage holds limbs in doubles."
    WORKSPACE = "Its exact stage uses long numbers in a workspace, and not its own big integers."
    EXPANSIONS = "It can tell how the machine rounds, and so run the later phases of adaptive."
    KEEPS = "A staged call may write to its state, and so keep the work of slow stages."
    CONSTRUCTED_POINTS = "It has a type for constructed points."
    SLOW_MAXIMUM = "A maximum costs several sums."
    DOWNLOADED = "Its code is sent to browsers, so it does without a filter that a later one nearly replaces."
    SLOW_CALLS = "A call is not free, so a public function holds its own copy of the first filter."
    SHORT_INLINING = "Only short functions are inlined, and any other call is slow."


# What C has, apart from staging. The whole-program theorem is about the program with these.
STANDARD = frozenset({Feature.WORDS, Feature.WEIGHTS, Feature.GRIDS, Feature.WORKSPACE, Feature.EXPANSIONS})

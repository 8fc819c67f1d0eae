// One step of an exact evaluation. Numbers are named by their offsets in a workspace.
enum { CFY1_INPUT, CFY1_CONSTANT, CFY1_ADD, CFY1_SUB, CFY1_MUL, CFY1_ADD_INPUTS, CFY1_SUB_INPUTS };
typedef struct { uint32_t opcode, target, left, right; } cfy1_step;
// The first `early` steps need only early arguments, and leave their results in the first `kept` cells.
typedef struct { const cfy1_step *steps; const double *constants; uint32_t early, kept; } cfy1_tape;
// A staged predicate has those cells in its state, after one that says whether they are filled.
#define CFY1_CELL(offset) (cache && (offset) < tape->kept ? cache + 1 + (offset) : work + (offset))

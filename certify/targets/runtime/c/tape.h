// One step of an exact evaluation. Numbers are named by their offsets in a workspace.
enum { CFY2_INPUT, CFY2_CONSTANT, CFY2_ADD, CFY2_SUB, CFY2_MUL, CFY2_ADD_INPUTS, CFY2_SUB_INPUTS };
typedef struct { uint32_t opcode, target, left, right; } cfy2_step;
// The first `early` steps need only early arguments, and leave their results in the first `kept` cells.
typedef struct { const cfy2_step *steps; const double *constants; uint32_t early, kept; } cfy2_tape;
// A staged predicate has those cells in its state, after one that says whether they are filled.
#define CFY2_CELL(offset) (cache && (offset) < tape->kept ? cache + 1 + (offset) : work + (offset))

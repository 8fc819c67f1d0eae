"""Names that are safe to print in every target language."""

import keyword
import re
from collections.abc import Iterable

from certify.errors import BadInput

MAX_NAME_LENGTH = 64

_C = """alignas alignof and and_eq asm assert auto bitand bitor bool break case catch char char8_t char16_t
char32_t class co_await co_return co_yield compl complex concept const const_cast consteval constexpr
constinit continue decltype default delete do double dynamic_cast else enum errno explicit export extern false
float for friend goto i386 if inline int int8_t int32_t int64_t linux long memcpy memmove mutable namespace
new noexcept not not_eq nullptr operator or or_eq private protected public register reinterpret_cast requires
restrict return short signed size_t sizeof static static_assert static_cast stderr stdin stdout struct switch
template this thread_local throw true try typedef typeid typename typeof uint32_t uint64_t union unix unsigned
using virtual void volatile wchar_t while xor xor_eq EOF HUGE_VAL INFINITY M_E M_PI NAN NULL"""
_RUST = """abstract as async await become box break const continue crate do dyn else enum extern false final
fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static struct super
trait true try type typeof unsafe unsized use virtual where while yield Err None Ok Self Some"""
_JAVASCRIPT = """arguments await break case catch class const continue debugger default delete do else enum
eval export extends false finally for function if implements import in instanceof interface let new null
package private protected public return static super switch this throw true try typeof undefined var void
while with yield BigInt Infinity Math NaN Number"""
_SML = """abstype and andalso as before case datatype div do else end eqtype exception false fn fun functor
handle if in include infix infixr let local mod nil nonfix of op open orelse raise rec ref sharing sig
signature struct structure then true type val where while with withtype EQUAL GREATER LESS NONE SOME"""

RESERVED = {
    "c": frozenset(_C.split()),
    "cpp": frozenset(_C.split()),
    "rust": frozenset(_RUST.split()),
    "js": frozenset(_JAVASCRIPT.split()),
    "python": frozenset(keyword.kwlist),
    "sml": frozenset(_SML.split()),
}
RESERVED_ANYWHERE = frozenset().union(*RESERVED.values())

# Lower-case macros and extra keywords of Windows, POSIX, the C library and compilers, whatever the file
# includes before an emitted header. Names that only a call would expand matter for a predicate in C++.
_MACROS = """abnormal_termination cdecl environ exception_code exception_info far hmemcpy huge hyper isascii
iscsym iscsymf lstrcat lstrcmp lstrcmpi lstrcpy lstrcpyn lstrlen matherr near onexit_t pascal pclose popen
strcasecmp strncasecmp sys_errlist sys_nerr toascii uuid_t uuid_vector_t wcswcs wpopen wsprintf wvsprintf
d_fileno h_addr h_errno imaginary math_errhandling noreturn s_addr s_host s_imp s_impno s_lh s_net s6_addr
s6_addr16 s6_addr32 sa_handler sa_sigaction st_atime st_ctime st_mtime typeof_unqual
interface small hz mc68000 mips pixel powerpc sparc sun vax vector emit foreach forever signals slots
howmany isclr isset major makedev max min minor offsetof powerof2 roundup"""
_MACRO = re.compile(
    "|".join(_MACROS.split())
    + r"|(chx|cmb|ctl|edt|frm|grp|ico|lst|psh|rad|rct|scr|stc)\d\d?"  # Windows numbers its dialogs' controls.
    + r"|(if[acr]|midl|rpc|si|sigev|ua)_[a-z_]*[a-z]"
    + r"|I|(?=..).*[A-Z].*"  # There are too many with capitals to list. Only one is a single letter.
)


def may_be_macro(name: str) -> bool:
    """Whether a platform's headers may define the name. It is not refused, but C spells it otherwise."""
    return bool(_MACRO.fullmatch(name))


def check_identifier(name: str, role: str) -> None:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name) or "__" in name or len(name) > MAX_NAME_LENGTH:
        raise BadInput(
            f"{name!r} cannot name {role}: use up to {MAX_NAME_LENGTH} ASCII letters, digits and single "
            "underscores, starting with a letter"
        )
    if re.match(r"(certify|cfy\d*)_", name, re.IGNORECASE):
        raise BadInput(f"{name!r} cannot name {role}: its prefix is reserved for emitted code")


def is_plain(name: str) -> bool:
    """Whether a local name from the source can be reused in emitted code and proofs."""
    return (
        bool(re.fullmatch(r"(?!certify_|cfy)[a-z][a-z0-9]{0,20}(_[a-z0-9]{1,20}){0,4}", name))
        and name not in RESERVED_ANYWHERE
    )


class Namer:
    """Hands out names that differ from each other and from those `taken`."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = set(taken) | RESERVED_ANYWHERE
        self._counts: dict[str, int] = {}

    def fresh(self, wanted: str) -> str:
        # Capitals are left alone here, as only printers ask for them: for constants and types.
        if wanted in self._taken or (wanted.islower() and may_be_macro(wanted)):
            return self.numbered(wanted + "_", start=2)
        self._taken.add(wanted)
        return wanted

    def unlike_macros(self, name: str) -> str:
        """What C calls an argument, which is among the names already taken."""
        return self.fresh(name.lower().rstrip("_")) if may_be_macro(name) else name

    def numbered(self, stem: str, start: int = 1) -> str:
        count = self._counts.get(stem, start)
        while f"{stem}{count}" in self._taken:
            count += 1
        self._counts[stem] = count + 1
        self._taken.add(f"{stem}{count}")
        return f"{stem}{count}"

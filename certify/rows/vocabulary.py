"""What the names in pasted text mean."""

import re

AXES = "xyzw"
_OTHER_AXES = {
    **dict.fromkeys(["lon", "lng", "long", "longitude", "easting", "first", "item1"], 0),
    **dict.fromkeys(["lat", "latitude", "northing", "second", "item2"], 1),
    **dict.fromkeys(["alt", "altitude", "elevation", "item3"], 2),
}


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile("|".join(words.split()), re.IGNORECASE)


NUMBER_TYPE = _any_of(
    r"(big|c_?|mp)?(float|double|decimal|real)(16|32|64|128)?(_t)? single longdouble long u?int\d* "
    r"[fiu](4|8|16|32|64) ft number scalar static_cast parse(double|float) fromhex"
)
INTEGER_TYPE = _any_of(r"long u?int\d* [iu]\d+")
FRACTION_TYPE = _any_of(r"(big)?(fraction|rational)\d* ratio newrat g?mpq(_class)?")
# The values under these names describe the points, and are not among them.
DESCRIPTION = _any_of(
    r"[fo]?id index srid wkid crs bbox properties type name label dtype shape ndmin device size len length "
    r"count cap capacity (sqr)?magnitude normalized return"
)
# These compute something from their arguments, which are therefore not the coordinates.
COMPUTATION = _any_of(
    r"pow[fi]? ldexpf? scal[be]n? next(after|toward|up|down)f? (next|prev)float atan2f? hypotf? f?m(in|ax) "
    r"f?mod fma copysign div round floor ceil f?abs sqrt sin cos zeros ones full empty eye fill repeat tile "
    r"a?range linspace rand\w* uniform reshape transpose permutedims zip column_stack hcat c_ reversed? "
    r"flip\w* sorted normali[sz]e cross dot lerp mix rotate\w* translate\w* transform\w* neg(ate)? "
    r"sub(tract)? mul(tiply)? (from_?)?polar \w*bits\w* \w*envelope latlng"
)
KEEPS_VALUE = _any_of(r"astype into clone copy tolist to_?vec to_?array unwrap f32 f64 float double")
COLUMN = _any_of(r"[xyz](s|_?coords?|_?values)?(\[\d*\])? lons? lats?")
WKT = re.compile(
    r"(?:^|\s)((?:multi)?(?:point|linestring|polygon)|linearring|triangle|tin|polyhedralsurface|"
    r"geometrycollection|circularstring|compoundcurve|curvepolygon|multicurve|multisurface) ?(zm|z|m)?$",
    re.IGNORECASE,
)
HAS_RINGS = _any_of(r"(multi)?polygon linearring triangle tin polyhedralsurface")
FLOAT32 = re.compile(
    r"[\d.]f(?!64)|f32|float32|\bfloat\b(?!\()|vec(tor)?[234]f?\b|point[23]?f", re.IGNORECASE
)
FLOAT32_ADVICE = "these look like 32-bit floats, but are read as doubles; --input float32 rounds them"


def key_of(name: str) -> str:
    """Case and punctuation do not count."""
    return re.sub(r"[\W_]", "", name).lower()


def last_name(path: str) -> str:
    """`float64` of `np.float64`, and `Point` of `geo::Point<f64>::new`."""
    parts = re.findall(r"\w+", re.sub(r"[<{].*[>}]", "", path[:200]))
    while len(parts) > 1 and parts[-1] in ("new", "of", "from", "valueOf"):
        parts.pop()
    return parts[-1] if parts else ""


def owner_and_axis(label: str) -> tuple[str, int] | None:
    """The point and the axis that a name such as `ax`, `p1.y`, `x2`, `lat` or `a[0]` stands for."""
    if column := re.fullmatch(r"([xyz])s?\[([0-9]{1,9})\]", label, re.IGNORECASE | re.ASCII):
        return column[2], AXES.index(column[1].lower())
    if indexed := re.fullmatch(r"(.*)[\[,]([0-9]{1,4})\]", label):
        return key_of(indexed[1]), int(indexed[2])
    if label.isascii() and label.isdigit() and len(label) < 5:
        return "", int(label)
    *path, last = re.split(r"\.|->", label)
    owner, key = key_of("".join(path)), key_of(re.sub(r"^m_|^[mf](?=[XYZ]$)", "", last))
    if parts := re.fullmatch(rf"({'|'.join(_OTHER_AXES)})([0-9]*)", key):
        return owner + parts[2], _OTHER_AXES[parts[1]]
    if key == "w":
        return owner, AXES.index(key)
    if parts := re.fullmatch(r"(.?|.*[0-9]|p.)([xyz])", key) or re.fullmatch(
        r"(.+)(?:_([xyz])|([XYZ]))", last
    ):
        return owner + key_of(parts[1]), AXES.index(parts[parts.lastindex or 0].lower())
    if parts := re.fullmatch(r"([xyz])(.|[0-9]+)", key):
        return owner + parts[2], AXES.index(parts[1])
    return None

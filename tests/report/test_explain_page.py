"""`certify explain --html`, in a real browser."""

import oracle
import pytest
import tools
from browser import chromium
from bundles import invoke
from programs import plan_of

from certify import Point2, predicate, predicates, sign
from certify.bundle.building import bundle_of
from certify.bundle.storing import store
from certify.report.windows import shares_by_distance, sign_map

MARKUP = '</pre></blockquote><script>document.title = "ran"</script><img src="x.png"> &amp; `x` {{ 7 * 7 }}'
NAMES = ["compare_weighted_distance", "insphere", "marked", "segments_intersect2d"]
LEAST_CONTRAST = """(() => {
  const light = colour => colour.match(/[\\d.]+/g).slice(0, 3).map(x => ((x / 255 + 0.055) / 1.055) ** 2.4)
    .reduce((sum, x, at) => sum + x * [0.2126, 0.7152, 0.0722][at], 0.05);
  const ground = element => {
    const colour = getComputedStyle(element).backgroundColor;
    return colour == "rgba(0, 0, 0, 0)" ? ground(element.parentElement) : colour;
  };
  const kinds = ["p", ".notice", "a", "td", ".label", "pre a", "pre .c", "pre .k", "pre .n", "pre .s"];
  return Math.min(...kinds.map(kind => {
    const element = document.querySelector(kind), style = getComputedStyle(element);
    const ratio = light(kind == ".label" ? style.fill : style.color) / light(ground(element));
    return Math.max(ratio, 1 / ratio);
  }));
})()"""


def marked(a: Point2, b: Point2):
    return sign(a.x * b.y - a.y * b.x)


marked.__doc__ = MARKUP
marked = predicate(marked)


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    for name in NAMES:
        plan = (
            plan_of(marked, languages=("c", "rust", "js"))
            if name == "marked"
            else plan_of(getattr(predicates, name))
        )
        store(bundle_of(plan, f"mine.py:{name}"), folder / "bundles")
    result = invoke("explain", folder / "bundles", "--html", folder / "report.html")
    assert result.exit_code == 0, result.output
    return folder / "report.html"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as browser:
        yield browser


def select(browser, selector, expression):
    return browser.evaluate(f"[...document.querySelectorAll({selector!r})].map(each => {expression})")


def test_it_asks_for_nothing_and_a_docstring_stays_text(browser, page):
    browser.open(page)
    assert [each["request"]["url"] for each in browser.reported("Network.requestWillBeSent")] == [
        page.as_uri()
    ]
    assert browser.reported("Log.entryAdded") == []
    assert select(browser, "script, img, link, iframe", "each.outerHTML") == []
    assert select(browser, "#marked blockquote", "each.textContent") == [MARKUP]


def test_the_index_and_every_link_lead_somewhere(browser, page):
    browser.open(page)
    assert select(browser, "main > .scrolls a", "each.hash") == [f"#{name}" for name in NAMES]
    ids = select(browser, "[id]", "each.id")
    assert len(set(ids)) == len(ids)
    assert set(select(browser, "a", "each.getAttribute('href')")) <= {f"#{each}" for each in ids}


def test_files_are_shown_whole_with_their_constants_linked(browser, page):
    browser.open(page)
    shown = "".join(select(browser, "#marked .file", "each.textContent"))
    assert all(file.read_text() in shown for file in (page.parent / "bundles/marked").iterdir())
    files = select(browser, "#marked .file a", "each.closest('details').querySelector('code').textContent")
    assert {"marked.h", "marked.rs", "marked.mjs", "marked.v"} <= set(files)


def test_a_constant_in_the_code_opens_its_goal(browser, page):
    browser.open(page)
    goal = browser.evaluate("""new Promise(done => {
      addEventListener("hashchange", () => requestAnimationFrame(() => {
        const goal = document.querySelector(":target"), top = goal.getBoundingClientRect().top;
        done([goal.textContent, goal.checkVisibility() && 0 < top && top < innerHeight]);
      }));
      const links = [...document.querySelectorAll("#insphere .file a")];
      links.find(each => each.text == "cfy_insphere_semi_static_delta").click();
    })""")
    assert "least_threshold - largest_wrong_value >= 0" in goal[0]
    assert goal[1]


@pytest.mark.parametrize(("width", "scheme"), [(360, "dark"), (1280, "light")])
def test_it_fits_and_can_be_read(browser, page, width, scheme):
    browser.open(page, width, scheme)
    select(browser, "#marked details", "each.open = true")
    assert browser.evaluate("document.documentElement.scrollWidth") <= width
    assert not any(select(browser, "article .scrolls", "each.scrollWidth > each.clientWidth"))
    assert browser.evaluate(LEAST_CONTRAST) >= 4.5
    is_white = browser.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(255, 255, 255)"
    assert is_white == (scheme == "light")
    pictures = select(browser, "svg[role=img]", "[each.clientHeight, each.ariaLabel]")
    assert len(pictures) == 4 * len(NAMES)
    assert all(height > 120 and label for height, label in pictures)
    fills = select(browser, "svg path, svg rect", "getComputedStyle(each).fill")
    assert "rgb(0, 0, 0)" not in fills


def test_the_picture_for_the_readme_follows_the_scheme(browser):
    grounds = set()
    for scheme in ("light", "dark"):
        browser.open(tools.ROOT / "docs/sign-map.svg", scheme=scheme)
        grounds.update(select(browser, ".ground", "getComputedStyle(each).fill"))
        assert max(select(browser, "text", "each.getBoundingClientRect().right")) < 832
    assert len(grounds) == 2


def test_the_pictures_show_the_truth():
    plan = plan_of(predicates.orient2d)
    found = sign_map(plan)
    assert found.exact == [oracle.sign_of("orient2d", row) for row in found.window.rows(found.window.side)]
    assert {-1, 1} <= set(found.exact)
    assert found.wrong > len(found.exact) / 20
    assert {"semi-static", "integer"} <= set(found.stages)
    far, *_, lattice = shares_by_distance(plan)
    assert (set(far), set(lattice)) == ({"semi-static"}, {"integer"})

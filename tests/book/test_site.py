"""The whole book, built once on a very coarse grid, served on loopback and read in Chromium."""

import posixpath
import re
import threading
import zipfile
from functools import partial
from html.parser import HTMLParser
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

import treerb_lite as rb
from tests.helpers import CHAPTERS, NOTEBOOKS, lab_scripts
from tools.book import contents, pdf
from tools.book.contents import ROOT
from tools.book.site import build
from tools.chromium import NoChromiumError, chromium

pytestmark = pytest.mark.browser
FRAMES, LABS = 16, lab_scripts()
PHONE = {"width": 390, "height": 800}
TEXTS = [path.relative_to(ROOT) for path in (*NOTEBOOKS, *sorted(ROOT.glob("docs/*.md")))]
OTHERS = ["index", "bibliography", "solutions", "api/index", "api/class/Problem"]
# The prose, without what is typeset or is code.
PROSE = """() => {
    const article = document.querySelector('article').cloneNode(true);
    article.querySelectorAll('mjx-container, code, pre, .lab').forEach(part => part.remove());
    return article.textContent;
}"""


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def browser():
    try:
        with chromium() as browser:
            yield browser
    except NoChromiumError as error:
        pytest.skip(str(error))


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    return build(tmp_path_factory.mktemp("build"), FRAMES)


@pytest.fixture(scope="module")
def address(site):
    """Below the server's root, as on Pages."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=site.parent)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{site.name}/"
        server.shutdown()


@pytest.fixture
def page(browser, address):
    """A phone. A request to another host is stopped, and fails the test, as any error does."""
    page, faults = browser.new_page(base_url=address, viewport=PHONE), []
    page.set_default_timeout(60_000)
    page.route(re.compile(f"^(?!{re.escape(address)}|file:)"), lambda route: route.abort())
    cancelled = "net::ERR_ABORTED"  # by leaving a page
    page.on("requestfailed", lambda asked: asked.failure == cancelled or faults.append(asked.url))
    page.on("response", lambda response: response.status < 400 or faults.append(response.url))
    page.on("pageerror", faults.append)
    yield page
    found = faults.copy()
    page.close()
    assert found == []


def drawn(lab):
    """The number of the frame on show, and its picture without plotly's random names."""
    lab.page.wait_for_function("lab => lab.dataset.frame", arg=lab.element_handle())
    picture = re.sub(r'(id|class|clip-path)="[^"]*"', "", lab.locator(".lab-figure").inner_html())
    return lab.get_attribute("data-frame"), picture


def assert_moves_by_keyboard(lab):
    lab.scroll_into_view_if_needed()
    assert lab.locator("input[type=range]").count() > 0
    changed = []
    for control in lab.locator("input, select").all():
        frame, before = drawn(lab)
        control.press("End" if control.input_value() == "0" else "Home")
        expect(lab).not_to_have_attribute("data-frame", frame, timeout=60_000)
        changed.append(drawn(lab)[1] != before)
    # A control may be idle where the others stand: a direction, without wind.
    assert sum(changed) >= len(changed) / 2, lab.inner_text()
    assert "Press" not in lab.locator(".lab-status").inner_text()


@pytest.mark.parametrize("name", [*(path.with_suffix("").as_posix() for path in TEXTS), *OTHERS])
def test_page_is_typeset_fits_a_phone_and_has_moving_labs(page, name):
    page.goto(f"{name}.html")
    page.evaluate("window.MathJax?.startup.promise.then(() => {})")
    assert page.locator(".math:not(:has(mjx-container)), mjx-merror").count() == 0
    assert page.locator("mjx-mtext[style*='color: red']").count() == 0, "an unknown macro"
    assert re.findall(r".{0,30}(?:\$|\\[a-z(\[]|\*\*|\]\(|`).{0,30}", page.evaluate(PROSE)) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]

    stored = [lab for lab in LABS if f"notebooks/{lab}".startswith(f"{name}-")]
    labs = page.locator(".lab").all()
    assert len(labs) == page.locator(".lab + .lab-note").count() == len(stored) + (name == "index")
    for lab in labs:
        assert_moves_by_keyboard(lab)


def test_a_lab_loads_on_demand_and_follows_the_theme_even_from_disk(page, site):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((site / "notebooks" / "03_pod.html").as_uri())
    page.evaluate("MathJax.startup.promise.then(() => {})")
    assert [url for url in requests if "plotly" in url or "/frames/" in url] == []
    lab = page.locator(".lab").first
    lab.scroll_into_view_if_needed()
    drawn(lab)
    assert 1 <= sum("/frames/" in url for url in requests) <= 4
    paper = lab.locator(".main-svg").first
    expect(paper).to_have_css("background-color", "rgb(255, 255, 255)")
    page.emulate_media(color_scheme="dark")
    expect(paper).to_have_css("background-color", "rgb(17, 17, 17)", timeout=60_000)


def test_the_explorer_grows_a_real_tree(page):
    page.goto("notebooks/00_tour.html")
    page.evaluate("MathJax.startup.promise.then(() => {})")
    page.locator(".lab").scroll_into_view_if_needed()
    status = page.locator(".lab-status")
    tree = rb.build_tree(rb.convection_diffusion(2, 270, 40), 10, n_greedy=9, zeta=5, train=100)
    expect(status).to_contain_text(f"K = {len(tree.leaves)}, N̂ = {tree.max_dim},", timeout=60_000)
    page.get_by_role("button", name="Build").click()
    expect(page.locator(".lab")).to_have_attribute("data-frame", "0", timeout=60_000)
    assert int(re.match(r"K = (\d+)", status.inner_text())[1]) > len(tree.leaves)
    assert page.locator(".lab-value").last.inner_text() == "0.1"
    expect(page.get_by_role("button", name="Build")).to_be_visible()


def test_search_finds_chapters_and_names(page):
    page.goto("search.html?q=Kolmogorov")
    expect(page.locator("ul.search a[href*='06_pod_greedy']").first).to_be_visible(timeout=60_000)
    page.goto("search.html?q=build_tree")
    expect(page.locator("ul.search a[href*='function/build_tree']").first).to_be_visible()


class Links(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.ids, self.targets = {""}, set()
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.ids.add(attributes.get("id"))
        self.targets |= {(tag, attributes[key]) for key in ("href", "src") if key in attributes}


def test_every_link_resolves_and_nothing_is_embedded_from_elsewhere(site):
    files = (path for path in site.rglob("*.html") if "_static" not in path.parts)
    pages, broken = {path.relative_to(site).as_posix(): Links(path) for path in files}, []
    for name, links in pages.items():
        for tag, target in links.targets:
            url = urlsplit(target)
            file = posixpath.join(posixpath.dirname(name), unquote(url.path)) if url.path else name
            file = posixpath.normpath(file)
            if url.scheme or url.netloc:
                fine = tag == "a"
            elif file in pages:
                fine = unquote(url.fragment) in pages[file].ids
            else:
                fine = (site / file).is_file()
            broken += [] if fine else [(name, target)]
    assert len(pages) > len(TEXTS) and broken == []


@pytest.mark.parametrize("name", rb.__all__)
def test_public_name_has_a_page_that_links_to_its_source(site, name):
    (path,) = (path for path in site.glob("api/*/*.html") if path.stem == name)
    text = path.read_text("utf-8")
    assert re.search(rf'href="[./]*_modules/treerb_lite/[\w/]+\.html#{name}"', text)
    assert "problematic" not in text and "Alias for field" not in text


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_download_is_the_notebook_with_its_diagrams_and_data(site, path):
    page = site / "notebooks" / f"{path.stem}.html"
    assert ("a", f"{path.stem}.zip") in Links(page).targets
    archive = zipfile.ZipFile(page.with_suffix(".zip"))
    assert archive.read(path.name) == path.read_bytes()
    needed = re.findall(r"(?:diagrams|data)/\w+\.\w+", path.read_text("utf-8"))
    assert set(archive.namelist()) == {path.name, *needed}


def test_the_pdf_has_each_chapter_where_its_contents_say(site, browser):
    """`print_book` itself refuses to clip code, a formula, a table or a picture."""
    pages = PdfReader(pdf.print_book(site, browser)).pages

    def letters(text):
        return re.sub(r"\s", "", text).replace("ﬁ", "fi").replace("ﬀ", "ff")

    listing = [letters(line) for line in pages[1].extract_text().splitlines()]
    for title in map(letters, [*map(contents.title, CHAPTERS), "Glossary", "Bibliography"]):
        (number,) = (line.removeprefix(title) for line in listing if line.startswith(title))
        assert letters(pages[int(number) - 1].extract_text()).startswith(title)


def test_printing_shrinks_a_wide_formula_and_notices_what_it_cannot_mend(page):
    code, formula = "c" * 80, "m" * 50
    page.set_content(f"""
        <pre style="overflow: hidden">fits</pre><pre style="overflow: hidden">{code}</pre>
        <mjx-container display style="display: block"><mjx-math>{formula}</mjx-math></mjx-container>
    """)
    assert page.evaluate(pdf.CLIPPED, PHONE["width"]) == [code, formula]
    page.evaluate(pdf.FIT)
    assert page.evaluate(pdf.CLIPPED, PHONE["width"]) == [code]

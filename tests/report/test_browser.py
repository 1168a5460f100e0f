"""The pages in Chromium, on an upright phone and at a desk. All tests share one browser."""

import base64
import math
import queue
import re
import shutil
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import count, pairwise

import pytest
from playwright.sync_api import sync_playwright

import matheur
from tests.helpers import route, shops
from tests.report.helpers import FUEL, FUEL_PLAN, HOSTILE, renamed
from tests.report.wholesale import WHOLESALE, WHOLESALE_PLAN

pytestmark = pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium on PATH")
WEEK = WHOLESALE, WHOLESALE_PLAN
MONDAY, TUESDAY = "2027-01-04", "2027-01-05"
PIXEL = "R0lGODlhAQABAIAAAP///wAAACwAAAAAAQABAAACAkQBADs="
NUMBERS = count()


class Reader:
    """Someone with a window open. Texts are read as they show, so hidden ones are left out."""

    def __init__(self, window, folder):
        self.window, self.errors, self.requests, self._folder = window, [], [], folder
        self.js = window.evaluate
        window.on("pageerror", lambda error: self.errors.append(error))
        window.on("request", lambda request: self.requests.append(request.url))

    def open(self, source, address="", **options):
        matheur.write_report(source, path := self._folder / f"{next(NUMBERS)}.html", **options)
        self.window.goto(path.as_uri() + address)

    def each(self, selector, expression):
        shown = "all(selector).filter((e) => e.getClientRects().length)"
        return self.js(f"(selector) => {shown}.map((e) => {expression})", selector)

    def texts(self, selector):
        return [" ".join(text.split()) for text in self.each(selector, "e.textContent")]

    def boxes(self, selector):
        return self.each(selector, "e.getBoundingClientRect().toJSON()")

    def press(self, selector):
        self.js("(selector) => document.querySelector(selector).click()", selector)

    def choose(self, where, key, value):
        self.window.select_option(f"{where} [data-choice={key}]", value, force=True)

    def sheets(self):
        return self.each("#sheets .sheet", "e.dataset.day + ' ' + e.dataset.driver")

    def sees(self, selector):
        box = self.boxes(selector)[0]
        return 0 <= box["top"] < self.window.viewport_size["height"] - 20

    def view(self):
        """Return the part of the map that shows: its left, top and width as shares of the whole."""
        x, y, width, _ = map(float, self.each(".map", "e.getAttribute('viewBox')")[0].split())
        return x / 1e5, y / 1e5, width / 1e5

    def pages(self):
        return len(re.findall(rb"/Type /Page\b", self.window.pdf(format="A4")))


@pytest.fixture(scope="module")
def browser():
    flags = ["--disable-gpu", "--disable-quic"]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=shutil.which("chromium"), args=flags)


@pytest.fixture(scope="module", params=[390, 1280])
def seated(request, browser, tmp_path_factory):
    size = {"width": request.param, "height": 800}
    window = browser.new_page(viewport=size, has_touch=True, is_mobile=request.param < 500)
    yield Reader(window, tmp_path_factory.mktemp("pages"))
    window.close()


@pytest.fixture
def reader(seated):
    yield seated
    seated.window.emulate_media(media="null")
    errors, requests = seated.errors[:], seated.requests[:]
    del seated.errors[:], seated.requests[:]
    assert not errors
    assert all(url.startswith("file:") for url in requests)


def test_a_stops_name_time_and_quantities_are_in_view_together(reader):
    reader.open(WEEK, f"#day={MONDAY}&driver=dray", sheets=True)
    width = reader.window.viewport_size["width"]
    assert reader.js("document.documentElement.scrollWidth") == width
    time, name, goods = (reader.boxes(f".stop td:nth-child({n})")[0] for n in (1, 2, 4))
    assert time["right"] <= name["left"] < name["right"] <= goods["left"] < goods["right"] < width
    assert name["width"] > 150
    assert time["top"] == name["top"] == goods["top"] < 600
    assert set(reader.each(".stop td:first-child b", "e.getClientRects().length")) == {1}
    assert reader.each(".stop a", "e.href")[:2] == [
        "geo:53.930000,-1.820000?q=53.930000,-1.820000",
        "tel:01632960123",
    ]
    assert len(reader.boxes(".stop a[href^='geo:']")) == len(reader.boxes(".stop")) == 3


def test_the_sheets_have_a_choice_of_day_and_driver_that_can_be_shared(reader):
    reader.open(WEEK, sheets=True)
    assert len(reader.sheets()) == 4
    reader.choose("", "driver", "works \u2192 north")
    assert reader.sheets() == [f"{MONDAY} works \u2192 north"]
    reader.choose("", "day", TUESDAY)
    assert reader.texts("#no-sheet") == [
        "This plan has no sheet for works \u2192 north, Tue 5 Jan."
    ]
    reader.choose("", "driver", "dray")
    address = reader.js("location.hash")
    assert address == f"#day={TUESDAY}&driver=dray"
    reader.open(WEEK, address)
    assert (reader.sheets(), reader.sees(".sheet")) == ([f"{TUESDAY} dray"], True)


def test_one_search_finds_a_site_by_id_name_address_or_order(reader):
    reader.open(WEEK)
    for wanted, name in {"c3": "Oak Inn", "cafe": "Caf\u00e9 Cr\u00e8me", "so5": "Spa Bar"}.items():
        reader.window.fill("#find", wanted)
        assert reader.texts("#rows th") == [name]
    reader.window.fill("#find", "keighley low")
    assert reader.texts("#card :is(h3, p, figcaption)") == [
        *("Oak Inn C3", "88 Low Rd, Keighley", "Mon 4 Jan 08:09 dray (Sam): 56 water"),
        "Lowest: 0 units of water, Wed 6 Jan",
    ]
    assert reader.each("#rows td", "e.textContent + e.className") == ["56", "", "low", "56"]
    reader.window.fill("#find", "nowhere")
    assert reader.texts("#found, #card *, #rows tr") == ['Nothing matches "nowhere".']


def test_each_alert_leads_to_its_route_or_site(reader):
    fleet = [FUEL.fleet[0].replace(max_duration=430), FUEL.fleet[1]]
    sites = [site.replace(demand_sd={"petrol": 0.1}) for site in FUEL.sites]
    reader.open((FUEL.replace(fleet=fleet, sites=sites), FUEL_PLAN))
    assert len(reader.boxes("#attention li")) == len(reader.boxes("#attention li a")) > 5
    assert [text[:3] for text in reader.texts("#risks li")] == ['"B"', '"A"']  # "C" has 0.0%
    reader.press("#shortages a")
    assert (reader.texts("#card h3"), reader.sees("#card")) == (["B"], True)
    reader.press("#late a")
    assert (reader.sheets(), reader.sees(".sheet")) == ([f"{MONDAY} tanker"], True)
    assert reader.texts("p.tight") == [
        "This day is nearly too long. The vehicle is out for 7 h 05 min, and may be for 7 h 10 min."
    ]


def test_the_map_works_by_keyboard(reader):
    reader.open(WEEK)
    reader.window.focus(".shown .map")
    views = []
    for key in "+", "ArrowRight", "0":
        reader.window.keyboard.press(key)
        views.append(reader.view())
    assert (views[0][::2], views[2]) == ((0.25, 0.5), (0, 0, 1))
    assert views[1][0] > 0.27
    reader.window.focus(".shown .pick")
    reader.window.keyboard.press("Enter")
    assert reader.each(".tour.picked", "e.dataset.driver") == ["dray"]
    assert "3. Oak Inn" in reader.js("all('#names text').map((e) => e.textContent)")
    assert reader.sheets() == [f"{MONDAY} dray"]


def test_the_map_works_by_touch(reader):
    reader.open(WEEK, f"#day={MONDAY}")
    session, (box,) = reader.window.context.new_cdp_session(reader.window), reader.boxes(".map")

    def touch(*steps):
        for kind, fingers in zip(
            ("touchStart", "touchMove", "touchEnd"), (*steps, ()), strict=True
        ):
            points = [{"x": box["x"] + x, "y": box["y"] + 120} for x in fingers]
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    x, y = reader.js("PLACES.filter((p) => p.id == 'C4').flatMap((p) => [p.x, p.y])")
    scale = box["width"] / 1e5
    reader.window.touchscreen.tap(box["x"] + x * scale + 8, box["y"] + y * scale)
    assert reader.texts("#tip > *") == ["Station Hotel", "08:42 van: 30 water, collect 45"]
    assert reader.sheets() == [f"{MONDAY} van"]
    touch((150, 200), (125, 225))
    left, _, width = reader.view()
    assert width == pytest.approx(0.5)
    touch((200,), (160,))
    assert reader.view()[0] == pytest.approx(left + 0.5 * 40 / box["width"])


@pytest.fixture
def tiles():
    asked = queue.Queue()

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.put(self.path)
            self.send_response(200)
            self.end_headers()
            self.wfile.write(b"no image" if "gone" in self.path else base64.b64decode(PIXEL))

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield f"http://127.0.0.1:{server.server_port}", asked
        server.shutdown()


def test_the_map_has_the_roads_and_the_tiles_of_named_servers(reader, tiles, monkeypatch):
    def round_the_corner(osrm, paths):
        return [[[a, (a[0], b[1]), b] for a, b in pairwise(p)] for p in paths]

    monkeypatch.setattr("matheur.roads.osrm.road_lines", round_the_corner)
    (server, asked), served = tiles, set()
    reader.open(WEEK, f"#day={TUESDAY}", osrm="http://127.0.0.1:1", tiles=server)
    assert re.match(r"M\d+ \d+l0 -\d+ \d+ 0L", reader.each(".out", "e.getAttribute('d')")[0])
    reader.press("[data-zoom]")
    for layer in "far", "near":
        (tile,) = reader.js(f"""all("#{layer}-tiles image").filter((tile) => {{
            const {{ x, y }} = PLACES.find((place) => place.id == "C6");
            const offsets = [x - tile.x.baseVal.value, y - tile.y.baseVal.value];
            return offsets.every((offset) => offset > 0 && offset < tile.width.baseVal.value);
        }}).map((tile) => new URL(tile.href.baseVal).pathname)""")
        count = 2 ** int(tile.split("/")[1])
        down = (1 - math.asinh(math.tan(math.radians(53.99))) / math.pi) / 2
        assert tile.endswith(f"/{int(count * (180 - 1.54) / 360)}/{int(count * down)}.png")
        while tile not in served:
            served.add(asked.get(timeout=60))
    assert not reader.boxes("#no-tiles")
    reader.open(WEEK, tiles=f"{server}/gone")
    reader.window.wait_for_selector("#no-tiles")
    reader.requests[:] = [url for url in reader.requests if not url.startswith(server)]


def test_controls_and_content_agree_after_back_and_a_reload(reader):
    def shown():
        days = {*reader.each("[data-choice=day]", "e.value"), *(s[:10] for s in reader.sheets())}
        return days, reader.texts(".period h3")[0][:3]

    reader.open(WEEK)
    reader.press("[data-step='1']")
    reader.choose("#sheets", "day", "2027-01-06")
    reader.window.go_back()
    assert shown() == ({TUESDAY}, "Tue")
    reader.window.goto("about:blank")
    reader.window.go_back()
    assert shown() == ({TUESDAY}, "Tue")
    reader.window.reload()
    assert shown() == ({TUESDAY}, "Tue")
    reader.js("() => { print = () => (window.printed = all('#printout .sheet').map((e) => e.id)) }")
    reader.press("[data-print=shown]")
    assert (reader.js("printed"), reader.pages()) == ([f"day={TUESDAY}&driver=dray"], 1)
    assert reader.js("byId('printout').children.length") == 0


def test_a_print_has_all_alerts_and_whole_maps(reader):
    sites = [{"id": f"S{n}", "x": n, "demand": 1, "initial": 2} for n in range(30)]
    reader.open((shops(*sites, periods=2), matheur.Plan(routes=[route(1, S0=0), route(2, S1=0)])))
    reader.press("[data-zoom]")
    assert (len(reader.boxes("#ending li")), len(reader.boxes("#rows tr"))) == (3, 12)
    reader.window.emulate_media(media="print")
    reader.js("dispatchEvent(new Event('beforeprint'))")
    assert (len(reader.boxes("#ending li")), len(reader.boxes("#rows tr"))) == (30, 30)
    assert reader.each(".map", "e.viewBox.baseVal.width") == [1e5, 1e5]
    reader.window.emulate_media(media="screen")
    reader.js("dispatchEvent(new Event('afterprint'))")
    assert reader.view()[2] == 0.5


def test_each_day_prints_on_a_page_of_its_own(reader):
    sites = [{"id": f"S{n}"} for n in range(36)]
    thirds = [route(1, **{site["id"]: 0 for site in sites[n::3]}) | {"number": 1} for n in range(3)]
    plan = matheur.Plan(routes=[*thirds, route(2, S0=0), route(2, S1=0)])
    reader.open((shops(*sites, periods=2, van={"max_routes": 3}), plan), sheets=True)
    assert reader.pages() == 3


def test_costs_are_split_and_each_driver_has_hours_for_the_week(reader):
    reader.open(WEEK)
    assert reader.each(".part", "e.cells[0].textContent + ' ' + e.cells[2].textContent") == [
        *("distance 203.58", "time 82.92", "overtime 0.89", "vehicles 120.00", "stops 5.00"),
        *("carrier 14.00", "trucks 180.00"),
    ]
    assert reader.texts("#hours tbody tr:first-child > *") == [
        *("dray (Sam)", "4:09", "0:05", "2:54", "3:05", "1:03", "")
    ]
    width = reader.window.viewport_size["width"]
    assert reader.js("document.documentElement.scrollWidth") == width
    assert reader.boxes("#hours td")[0]["right"] < width


def test_users_text_stays_text(reader):
    texts = WHOLESALE.name, "water", "north", "C1", "dray", "Sam", "SO1", "Oak Inn", "Plate"
    texts += "12 Brook St, Ilkley", "01632 960 123", "Cash on delivery"
    reader.open(renamed(*WEEK, *texts))
    reader.press("#rows a")
    reader.press("#card a")
    assert reader.sheets() == [f"{MONDAY} dray{HOSTILE}"]
    reader.window.fill("#find", HOSTILE)
    assert reader.texts("#rows th")[-1] == f"Oak Inn{HOSTILE}"
    assert reader.js("[document.title, all('img').length]") == [WHOLESALE.name + HOSTILE, 0]
    assert reader.js("document.documentElement.scrollWidth") == reader.window.viewport_size["width"]
    schemes = {link.partition(":")[0] for link in reader.js("all('a').map((a) => a.href)")}
    assert schemes == {"file", "geo"}


def test_a_crowded_map_closes_in_on_the_chosen_vehicle(reader):
    sites = [{"id": f"S{n}", "x": n % 10, "y": n // 10} for n in range(70)]
    reader.open((shops(*sites), matheur.Plan(routes=[route(1, S68=0, S69=0), route(1, S1=0)])))
    reader.press(".pick")
    assert reader.view()[2] < 0.2
    assert reader.js("all('#names text').map((e) => e.textContent)") == ["1. S68", "2. S69"]
    reader.press(".pick")
    assert reader.view() == (0, 0, 1)


def test_without_scripts_all_sheets_show(browser, page):
    window = browser.new_page(java_script_enabled=False)
    window.set_content(page(WEEK))
    assert window.locator(".sheet:visible").count() == 4
    assert window.locator("select:visible").count() == 0

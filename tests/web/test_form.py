"""``stx serve`` as a user meets it, in Chromium; then its guards. All share one server."""

import base64
import json
import re
import signal
import socket
import threading
import time
import tomllib

import openpyxl
import psutil
import pytest
from playwright.sync_api import expect
from pytest import approx

import stx_model as stx
from stx_model.units.display import format_value
from tests.web.serving import browsing, serving

expect.set_options(timeout=180_000)  # a worker may have to start on a busy machine

MARKUP = '<img src=x onerror="document.title=1337"><script>document.title=1337</script>'
TABLE = (
    "Temperature (°C)\tDensity (kg/m3)\tCp (kJ/kgK)\tConductivity (W/mK)\tViscosity (cP)\n"
    "20\t860\t1,90\t0,135\t9,5\n70\t828\t2,10\t0,131\t2,9\n130\t789\t2,33\t0,126\t1,2\n"
)
STREAMS = {
    "Shell-side flow": "9 kg/s",
    "Shell-side inlet temperature": "120",
    "Tube-side fluid name": "water",
    "Tube-side flow": "50 m3/h",
    "Tube-side inlet temperature": "80 degF",
}
SIZES = {
    "Shell diameter": "387",
    "Tube outer diameter": "3/4 in",
    "Tube wall": "1.65 mm",
    "Tube length": "4 m",
    "Tube passes": "2",
    "Baffle spacing": "200 mm",
}
OIL = {"density": "820", "heat capacity": "2.2", "conductivity": "0.13", "viscosity": "2 cP"}
WATER = {"density": "995", "heat capacity": "4.18", "conductivity": "0.61", "viscosity": "0.8 cP"}
COOLER = stx.Case(
    shell_side={
        "flow": 9.0,
        "inlet_temperature": 393.15,
        "fluid": {"density": 820, "heat_capacity": 2200, "conductivity": 0.13, "viscosity": 2e-3},
    },
    tube_side={"flow": "50 m3/h", "inlet_temperature": "80 degF", "fluid": "water"},
    exchanger={
        "shell_diameter": 0.387,
        "tube_outer_diameter": 0.01905,
        "tube_wall": 0.00165,
        "tube_length": 4.0,
        "tube_passes": 2,
        "baffle_spacing": 0.2,
    },
)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("served")) as running:
        yield running
        workers = psutil.Process(running.process.pid).children()
    assert running.process.returncode == 0
    assert not psutil.wait_procs(workers, timeout=30)[1] or all(
        worker.status() == psutil.STATUS_ZOMBIE for worker in workers if worker.is_running()
    )


@pytest.fixture(scope="module")
def browser():
    with browsing() as chromium:
        yield chromium


@pytest.fixture
def page(browser, server):
    """An empty form. It must raise no error, and ask nothing of another host.

    Its data sheet is slow to draw, and stays empty until a test unroutes it.
    """
    with browser.new_context(viewport={"width": 1366, "height": 800}) as context:
        page, faults = context.new_page(), []
        page.set_default_timeout(180_000)
        page.on("pageerror", faults.append)
        page.on("request", lambda r: server.address[:-1] in r.url or faults.append(r.url))
        page.route("**/sheet", lambda route: route.fulfill(json={"status": "solved", "html": ""}))
        page.goto(server.address)
        yield page
    assert faults == []


def field(page, label):
    return page.get_by_label(label, exact=True)


def fill(page, texts):
    for label, text in texts.items():
        field(page, label).fill(text)
        field(page, label).press("Tab")


def fill_constants(page, side, properties):
    field(page, f"{side}-side fluid given").select_option("constants")
    fill(page, {f"{side}-side {name}": text for name, text in properties.items()})


def fill_streams(page):
    fill_constants(page, "Shell", OIL)
    fill(page, STREAMS)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def open_example(page, name):
    press(page, "Examples")
    page.click(f"[data-example={name}]")


def expect_duty(page, watts):
    duty = page.locator("#verdicts[aria-busy=false] .headlines dd").first
    expect(duty).to_have_text(format_value(watts, "power"))


def saved(page, button, folder):
    with page.expect_download() as download:
        press(page, button)
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def test_rate_mend_paste_save_and_reopen(page, tmp_path, stx_command):
    fill(page, {"Title": MARKUP, "Tube-side flow": "14 kg/fortnite"})
    flow = field(page, "Tube-side flow")
    expect(flow).to_have_attribute("aria-invalid", "true")
    expect(flow).to_have_accessible_description(re.compile("fortnite"))
    fill_streams(page)
    fill(page, SIZES)
    expected = stx.rate(COOLER)
    expect_duty(page, expected.duty)
    expect(flow).to_have_attribute("aria-invalid", "false")
    expect(field(page, "Shell-side inlet temperature")).to_have_value("120 °C")
    count = str(expected.exchanger["tube_count"])
    expect(field(page, "Tube count")).to_have_attribute("placeholder", count)

    fill(page, {"Tube length": "?", "Duty": "800 kW"})
    length = stx.rate(COOLER.with_values({"tube_length": "?", "duty": 8e5})).exchanger[
        "tube_length"
    ]
    expect(field(page, "Tube length")).to_have_accessible_description(f"= {length:.3f} m")

    fill(page, {"Tube length": "4 m", "Duty": "", "Shell-side fluid name": MARKUP})
    field(page, "Shell-side fluid given").select_option("pasted")
    expect(field(page, "Shell-side density")).to_be_hidden()
    page.unroute("**/sheet")
    fill(page, {"Shell-side property table": TABLE})
    expect(page.locator("#sheet[aria-busy=false] #drawings svg").first).to_be_visible()
    expect(page.locator("#sheet #data-sheet")).to_contain_text(MARKUP)
    assert page.locator("main img, main script").count() == 0
    assert page.title().startswith(MARKUP)

    path = saved(page, "Save case", tmp_path)
    rows = tomllib.loads(path.read_text(encoding="utf-8"))["shell_side"]["fluid"]["rows"]
    assert rows[1] == approx([343.15, 828, 2100, 0.131, 2.9e-3])
    duty = json.loads(stx_command("rate", path, "--json").out)["duty"]
    assert duty != approx(expected.duty, rel=1e-3)
    expect_duty(page, duty)
    assert "&lt;img" in saved(page, "Data sheet", tmp_path).read_text(encoding="utf-8")
    assert openpyxl.load_workbook(saved(page, "Spreadsheet", tmp_path)).active.max_row > 10

    page.reload()
    expect(field(page, "Shell-side property table")).to_have_value(TABLE)
    fill(page, {"Tube passes": "3"})
    expect(page.locator("#standing")).to_contain_text("tube_passes")
    press(page, "New")
    expect(page.locator("#standing")).not_to_contain_text("tube_passes")
    expect(field(page, "Tube-side flow")).to_have_value("")
    page.set_input_files("#open-files", path)
    expect(field(page, "Tube-side flow")).to_have_value("50 m3/h")
    expect_duty(page, duty)


def test_cancel_a_run_then_design_from_process_data(page):
    fill_streams(page)
    fill_constants(page, "Tube", WATER)
    fill(page, {"Shell-side outlet temperature": "90 degC"})
    fill(page, {f"{side}-side allowed pressure drop": "0.7" for side in ("Shell", "Tube")})
    expect(page.locator("#standing")).to_contain_text("or use Design")
    page.get_by_role("tab", name="Design").click()
    press(page, "Design")
    press(page, "Cancel")
    expect(page.locator("#study-standing")).to_have_text("Cancelled.")

    fill(page, {"Tube outer diameter": "3/4 in", "Tube passes": "2", "Tube layout": "30"})
    press(page, "Design")
    page.reload()  # the run goes on
    page.get_by_role("button", name="Use design 1").click()
    expect(page.locator("#verdicts[aria-busy=false]")).to_contain_text("Thermal: met")
    expect(page.locator("#verdicts .verdict.bad")).to_have_count(0)
    expect(field(page, "Shell diameter")).not_to_have_value("")
    press(page, "Back to the last case")
    expect(field(page, "Shell diameter")).to_have_value("")


def test_sweep_compare_cleaning_and_plant_fouling(page, tmp_path):
    open_example(page, "serth-kerosene")
    page.get_by_role("tab", name="Sweep").click()
    fill(page, {"Input to sweep": "tube_length", "Its values": "3 m, 5 m"})
    press(page, "Sweep")
    case = stx.example("serth-kerosene")
    longer = stx.rate(case.with_values({"tube_length": 5.0}))
    expect(page.locator("#study-page")).to_contain_text(f"{longer.duty / 1e3:.0f}")
    assert openpyxl.load_workbook(saved(page, "Save its table", tmp_path)).active.max_row == 3

    page.get_by_role("tab", name="Compare").click()
    press(page, "Compare")
    mean = stx.rate(case.with_values({"model": "mean"}))
    expect(page.locator("#study-page")).to_contain_text(f"{mean.duty / 1e3:.0f}")

    fill(page, {"Tube-side fouling": "0.0007"})
    page.get_by_role("tab", name="Cleaning").click()
    press(page, "Rank the cleanings")
    fouled = stx.rate(case.with_values({"tube_side.fouling": 7e-4}))
    gain = format_value(stx.rate(case).duty - fouled.duty, "power", unit=False)
    expect(page.locator("#study-page")).to_contain_text(gain)

    ends = [getattr(fouled, side) for side in ("shell_side", "tube_side")]
    readings = ",".join(f"{e.flow},{e.inlet_temperature},{e.outlet_temperature}" for e in ends)
    heads = [
        f"{s} {x}" for s in ("shell", "tube") for x in ("flow [kg/s]", "inlet [K]", "outlet [K]")
    ]
    plant = tmp_path / "plant.csv"
    plant.write_text(f"date,{','.join(heads)}\n2026-01-20,{readings}\n2026-01-21,{readings}\n")
    page.get_by_role("tab", name="Plant fouling").click()
    page.set_input_files("#plant-file", plant)
    expect(page.locator("#plant-name")).to_have_text("plant.csv")
    press(page, "Estimate the fouling")
    outer = 7e-4 * fouled.exchanger["tube_outer_diameter"] / fouled.exchanger["tube_inner_diameter"]
    expect(page.locator("#study-page")).to_contain_text(f"{outer:.7f}"[:7])


def test_a_slow_answer_never_overwrites_a_newer_one(page):
    open_example(page, "condenser")
    expect_duty(page, 0.7 * 4180 * 18)
    held = []
    page.route("**/rate", lambda route: held.append((route, route.fetch())), times=1)
    fill(page, {"Tube-side flow": "1 kg/s"})
    while not held:
        page.wait_for_timeout(50)
    fill(page, {"Tube-side flow": "2 kg/s"})
    expect_duty(page, 2 * 4180 * 18)
    with page.expect_response("**/rate"):
        held[0][0].fulfill(response=held[0][1])
    page.wait_for_timeout(200)
    expect_duty(page, 2 * 4180 * 18)


def test_every_field_has_a_label_and_the_keyboard_reaches_it(page):
    unlabelled = "all => all.filter(x => !x.labels.length && !x.ariaLabel).map(x => x.id)"
    assert page.eval_on_selector_all("input, select, textarea", unlabelled) == []
    page.eval_on_selector_all("details", "all => all.forEach(fold => fold.open = true)")
    page.evaluate("seen = new Set(); addEventListener('focusin', e => seen.add(e.target))")
    stops = "button:not([role=tab]), input, select, textarea, summary"
    for _ in range(page.locator(stops).locator("visible=true").count() + 2):
        page.keyboard.press("Tab")
    missed = "all => all.filter(x => x.checkVisibility() && !seen.has(x)).map(x => x.outerHTML)"
    assert page.eval_on_selector_all(stops, missed) == []
    page.keyboard.press("ArrowRight")
    expect(page.get_by_role("tab", name="Design")).to_have_attribute("aria-selected", "true")
    field(page, "Type").select_option("lumped")
    expect(field(page, "Tube length")).to_be_hidden()
    expect(field(page, "Overall coefficient")).to_be_visible()


def test_a_network_opens_as_text_and_is_rated(page):
    network = """format = 1
    [streams.hot]\nflow = "1 kg/s"\ninlet_temperature = "400 K"\npath = ["E1.shell"]
    fluid = { heat_capacity = "1 kJ/kgK" }
    [streams.cold]\nflow = "1 kg/s"\ninlet_temperature = "300 K"\npath = ["E1.tube"]
    fluid = { heat_capacity = "1 kJ/kgK" }
    [exchangers.E1]\ntype = "lumped"\narea = "3 m2"\noverall_coefficient = "1000 W/m2K"
    """
    file = {"name": "two.toml", "mimeType": "text/plain", "buffer": network.encode()}
    page.set_input_files("#open-files", file)
    expect(page.locator("#verdicts[aria-busy=false]")).to_contain_text("75.00 kW")  # 3 / (1 + 3)
    expect(field(page, "Shell-side flow")).to_be_hidden()


# The guards


def draft_of(server, name="condenser", **texts):
    draft = server.ask("/open", {"example": name})["draft"]
    return draft | {"texts": draft["texts"] | texts}


def test_it_listens_on_loopback_only(server):
    sockets = psutil.Process(server.process.pid).net_connections()
    listening = [each.laddr for each in sockets if each.status == psutil.CONN_LISTEN]
    assert listening == [("127.0.0.1", server.port)]


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.com"},
        {"Host": "127.0.0.1"},
        {"Origin": "http://example.com"},
        {"Origin": "null"},
    ],
)
def test_a_foreign_host_or_origin_is_refused(server, headers):
    assert server.request("/", **headers)[0] == 403
    assert server.request("/open", {"example": "condenser"}, **headers)[0] == 403


def test_its_own_page_is_answered_and_may_load_nothing_from_elsewhere(server):
    name = f"localhost:{server.port}"
    status, headers, _ = server.request("/", Host=name, Origin=f"http://{name}")
    assert status == 200
    assert "default-src 'none'; script-src 'self'" in headers["Content-Security-Policy"]
    assert server.request("/rate", "{}", **{"Content-Type": "text/plain"})[0] == 415
    assert server.request("/rate", '{"texts": 5}')[0] == 400


def test_no_request_reads_or_writes_a_file_by_its_path(server):
    secret = server.folder / "secret.csv"
    secret.write_text(TABLE, encoding="utf-8")
    by_file = {"tube_side.fluid:form": "file"}
    for name in (str(secret), "secret.csv"):
        draft = draft_of(server, **by_file, **{"tube_side.fluid.table": name})
        assert (
            "has not been uploaded" in server.ask("/rate", draft)["errors"]["tube_side.fluid.table"]
        )
        assert "file" not in server.ask("/save", {"draft": draft, "what": "case"})
    draft["files"] = {"secret.csv": base64.b64encode(TABLE.encode()).decode()}
    assert server.ask("/rate", draft)["status"] == "solved"

    vary = {"tube_side.fluid.table": str(secret)}
    server.ask("/study", {"draft": draft_of(server), "kind": "sweep", "vary": vary})
    while (study := server.ask("/progress"))["status"] == "running":
        time.sleep(0.1)
    assert "has not been uploaded" in study.get("html", study.get("message"))

    assert server.ask("/open", {"example": "../../pyproject"})["status"] == "invalid"
    assert server.request("/static/../server.py")[0] == 404
    server.ask("/open", {"files": {str(server.folder / "new.toml"): ""}})
    assert list(server.folder.iterdir()) == [secret]


def test_the_size_of_an_upload_is_limited(server, page, tmp_path):
    assert server.request("/open", b" " * 30_000_001)[0] == 413
    (large := tmp_path / "large.toml").write_bytes(b" " * 10_000_001)
    page.set_input_files("#open-files", large)
    expect(page.locator("#news")).to_contain_text("larger than the limit of 10 MB")


def test_a_solve_that_hangs_or_dies_leaves_the_server_standing(server):
    draft = draft_of(server)
    assert server.ask("/rate", draft)["status"] == "solved"
    children = psutil.Process(server.process.pid).children()
    workers = [child for child in children if "spawn_main" in " ".join(child.cmdline())]
    for worker in workers:
        worker.send_signal(signal.SIGSTOP)
    answers = {}

    def ask(path):
        answers[path] = server.ask(path, draft)["status"]

    waiting = [threading.Thread(target=ask, args=(path,)) for path in ("/rate", "/sheet")]
    for thread in waiting:
        thread.start()
    time.sleep(1)
    assert server.request("/")[0] == 200
    assert server.ask("/rate", draft)["status"] == "solved"  # it stops the one that hangs
    for worker in filter(psutil.Process.is_running, workers):
        worker.kill()
    for thread in waiting:
        thread.join()
    assert answers == {"/rate": "dropped", "/sheet": "failed"}


def test_a_port_in_use_or_a_missing_case_is_an_error(stx_command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        run = stx_command("serve", "--port", taken.getsockname()[1], "--no-browser")
    assert (run.status, "cannot be used" in run.err) == (2, True)
    assert "There is no file" in stx_command("serve", "nowhere.toml").err

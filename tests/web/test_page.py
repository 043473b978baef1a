"""The built page, in Chromium, on a sub-path of a plain static host."""

import re

import pytest
from playwright.sync_api import expect

import evaclab as ev
from evaclab.models import MODELS
from tests.web.browser import guarded_tab, static_host

pytestmark = pytest.mark.xdist_group("bundle")


def native(model, seed):
    return ev.run(model, seed=seed, backend="numba").summary


@pytest.mark.parametrize("name", MODELS)
def test_every_model_ends_on_the_fingerprint_of_numba(tab, site, name):
    tab.page.goto(f"{site}playground.html?model={name}&seed=7&autoplay=1&speed=max")
    expected = native(MODELS[name](), seed=7)
    tab.wait("finished")
    assert (tab.data("fingerprint"), tab.data("step")) == (expected["fingerprint"], str(expected["steps"]))
    expect(tab.page.get_by_role("status")).to_contain_text(expected["fingerprint"])


def test_the_controls_drive_the_run(tab, site):
    tab.page.goto(f"{site}?people=50&speed=10")
    tab.wait("ready", step=0)
    start = tab.people_drawn()
    assert len(start["x"]) == 50

    tab.press("Step")
    tab.wait("ready", step=1)
    simulation = ev.Simulation(ev.FloorField(people=50))
    simulation.step()
    frame = simulation.frame
    assert tab.people_drawn()["x"] == list(frame.x[frame.inside] + 0.5) != start["x"]

    tab.press("Play")
    tab.page.wait_for_function("document.documentElement.dataset.step > 3")
    assert tab.data("state") == "running"
    tab.press("Pause")
    tab.wait("ready")
    paused = int(tab.data("step"))
    tab.press("Step")
    tab.wait("ready", step=paused + 1)

    tab.press("Reset")
    tab.wait("ready", step=0)
    assert tab.people_drawn() == start

    tab.field("Model").select_option(label="Group game")
    tab.type("willingness", "-1")
    tab.wait("error")
    expect(tab.page.get_by_role("alert")).to_contain_text("willingness must be")
    tab.type("willingness", "0.9")
    tab.wait("ready")
    tab.type("people", "80")
    tab.type("Seed", "5")
    tab.field("layout").select_option("clustered")
    tab.page.get_by_role("slider").first.press("ArrowRight")
    expect(tab.field("cooperators")).to_have_value("0.51")
    tab.field("Speed").select_option(label="max")
    tab.press("Play")
    tab.wait("finished")
    model = ev.GroupGame(people=80, willingness=0.9, layout="clustered", cooperators=0.51)
    assert tab.data("fingerprint") == native(model, seed=5)["fingerprint"]

    tab.press("Reset")
    tab.wait("ready", step=0)
    assert tab.data("fingerprint") is None


def test_a_bad_link_is_explained_as_text_and_leaves_a_way_on_even_on_a_phone(tab, site):
    markup = "<img src=x onerror=alert(1)>&lt;b&gt;"
    tab.page.set_viewport_size({"width": 390, "height": 800})
    tab.page.goto(f"{site}playground.html?model=group-game&autoplay=1&layout={markup.replace('&', '%26')}")
    tab.wait("error", step=0)
    expect(tab.page.get_by_role("alert")).to_contain_text(f"Unknown layout '{markup}'")
    assert tab.page.locator("#widget img").count() == 0
    assert tab.page.evaluate("document.documentElement.scrollWidth") == 390
    tab.press("Step")
    tab.wait("ready", step=1)
    expect(tab.page.get_by_role("alert")).to_have_count(0)


@pytest.mark.parametrize(
    ("file", "answer", "reason"),
    [
        ("bundle.json", {"status": 404}, "Could not download bundle.json (the server answered 404)"),
        ("pyodide.asm.wasm", {"body": "cut short"}, "Could not download pyodide.asm.wasm (it has 9 bytes"),
        ("worker.js", {"status": 503}, "Could not start worker.js"),
        ("playground.js", {"status": 503}, "Could not download playground.js"),
    ],
)
def test_a_failed_download_is_named(tab, site, file, answer, reason):
    tab.page.context.route(f"**/{file}", lambda route: route.fulfill(**answer))
    tab.page.goto(f"{site}playground.html")
    expect(tab.page.get_by_role("alert")).to_contain_text(reason)
    assert tab.data("state") == "error"
    tab.complaints[:] = [complaint for complaint in tab.complaints if file not in complaint]


def test_trying_again_shows_the_bytes_received(tab, site):
    tab.page.route("**/bundle.json", lambda route: route.fulfill(body="not JSON"), times=1)
    tab.page.goto(f"{site}playground.html")
    tab.wait("error")
    tab.page.route("**/libraries.zip", lambda route: None)  # never answered
    tab.press("Try again")
    expect(tab.page.locator("#stage")).to_have_text(re.compile(r"Downloading Python: [1-9][\d.]+ of [\d.]+ MB"))
    assert 0 < tab.page.locator("#progress").evaluate("bar => bar.value") < 1
    assert tab.data("state") == "loading"


@pytest.mark.parametrize("place", ["page", "worker"])
@pytest.mark.parametrize(
    ("script", "complaint"),
    [
        ("url => fetch(url).catch(() => {})", "outside request"),
        ("url => console.error('a fault')", "console: a fault"),
    ],
    ids=["request", "error"],
)
def test_the_guard_fails_a_test(browser, origin, site, tmp_path, place, script, complaint):
    def misbehave(elsewhere):
        with guarded_tab(browser, origin) as tab:
            tab.page.route("**/bundle.json", lambda route: None)  # Python need not start
            with tab.page.expect_worker() as worker:
                tab.page.goto(f"{site}playground.html")
            {"page": tab.page, "worker": worker.value}[place].evaluate(script, elsewhere)

    with static_host(tmp_path) as (elsewhere, asked), pytest.raises(AssertionError, match=complaint):
        misbehave(elsewhere)
    assert asked == []

"""Repaints during a three-second drag, in a real browser against the real server."""

import time

from benchmarks.timing import report
from tests.browser.visitor import MAIN, Visitor
from tests.server import Server, chromium

SECONDS = 3
WATCH = f"""() => {{
    window.paints = [];
    {MAIN}.on("plotly_afterplot", () => paints.push(performance.now()));
    addEventListener("pointerdown", () => (window.pressed = performance.now()));
    addEventListener("pointerup", () => (window.released = performance.now()));
}}"""


def drag(visitor, path, slider):
    page, flying = visitor.open(path).page, [0]
    page.evaluate(WATCH)
    page.on("request", lambda request: request.method == "POST" and flying.append(flying[-1] + 1))
    page.on(
        "response", lambda reply: reply.request.method == "POST" and flying.append(flying[-1] - 1)
    )
    box = page.locator(f"#slider-{slider}").bounding_box()
    left, height = box["x"] + 0.1 * box["width"], box["y"] + box["height"] / 2
    page.mouse.move(left, height)
    page.mouse.down()
    start = time.perf_counter()
    while (share := (time.perf_counter() - start) / SECONDS) < 1:
        page.mouse.move(left + 0.8 * share * box["width"], height)
        time.sleep(0.008)
    page.mouse.up()
    visitor.settle()
    paints, pressed, released = page.evaluate("[paints, pressed, released]")
    rate = 1000 * sum(paint < released for paint in paints) / (released - pressed)
    delay = (paints[-1] - released) / 1000
    figure = (
        f"{rate:.1f} repaints a second, {max(flying)} in flight, full picture after {delay:.2f} s"
    )
    report(
        f"Dragging {slider[2:]} on {path}",
        figure,
        "8 a second, 1, about 0.3 s",
        rate >= 8 and max(flying) == 1 and delay < 0.35,
    )


if __name__ == "__main__":
    with Server() as server, chromium() as browser:
        for page_path, name in (
            ("/", "p-p11"),
            ("/lyapunov?preset=neusser_3", "p-kappa"),
            ("/lyapunov", "p-p11"),
            ("/sunspots", "p-p11"),
        ):
            guest = Visitor(browser, server.address)
            drag(guest, page_path, name)
            guest.context.close()

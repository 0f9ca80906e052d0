"""Times the form in Chromium: python -m tests.benchmarks.form [CHANGES] [PICTURE.png]

The page's own clock runs from the keystroke that changes a flow to the frame after the new duty
is in the page, and on to the new drawings and plots. It includes the pause after typing. The
picture, of the first example, is the one in the manual.
"""

import statistics
import sys
import tempfile

from tests.web.serving import browsing, serving

EXAMPLES = ("tema-sheet", "serth-kerosene", "water-baffled")
CHANGE = """async text => {
  const shown = id => new Promise(resolve => {
    const part = document.getElementById(id);
    new MutationObserver((_, observer) => {
      observer.disconnect();
      requestAnimationFrame(() => resolve(performance.now() - began));
    }).observe(part, {childList: true});
  });
  const waits = [shown("verdicts"), shown("sheet")], began = performance.now();
  const flow = document.getElementById("tube_side.flow");
  flow.value = text;
  flow.dispatchEvent(new Event("input"));
  return Promise.all(waits);
}"""


def main(changes=9, picture=None):
    with tempfile.TemporaryDirectory() as folder, serving(folder) as server, browsing() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 800})
        page.set_default_timeout(300_000)
        page.goto(server.address)
        print(f"{'':16}{'figures, ms':>24}{'drawings and plots, ms':>26}")
        for name in EXAMPLES:
            page.get_by_role("button", name="Examples").click()
            with page.expect_response("**/sheet"):
                page.click(f"[data-example={name}]")
            page.wait_for_selector("#sheet[aria-busy=false] #data-sheet")
            if name == EXAMPLES[0]:  # it states both duties, so another flow would be refused
                if picture:
                    page.screenshot(path=picture)
                continue
            number, unit = page.get_by_label("Tube-side flow").input_value().split(maxsplit=1)
            flows = (float(number) * (1 + 0.02 * (-1) ** n * n) for n in range(1, int(changes) + 1))
            times = [page.evaluate(CHANGE, f"{flow:.6g} {unit}") for flow in flows]
            words = [
                f"{statistics.median(x):.0f}, at most {max(x):.0f}"
                for x in zip(*times, strict=True)
            ]
            print(f"{name:16}{words[0]:>24}{words[1]:>26}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])

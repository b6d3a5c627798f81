import re

from layouts.lessons import LESSONS

FORMULAS = """() => [...document.querySelectorAll('#sidebar .prose')].map(
    prose => [...prose.querySelectorAll('mjx-container')].map(
        math => [...math.querySelectorAll('[data-c]')].map(glyph => glyph.dataset.c).join()))"""


def formulas_on(visitor, step):
    counts = [text.count("$") // 2 for text in (step.text, step.question, step.answer)]
    visitor.page.wait_for_function(
        f"() => ({FORMULAS})().map(found => found.length).join() === '{','.join(map(str, counts))}'"
    )
    return visitor.page.evaluate(FORMULAS)


def test_walking_through_every_lesson_shows_each_step_s_own_formulas(visitor):
    """One formula always has one shape, and no other formula has it."""
    steps = [step for lesson in LESSONS.values() for step in lesson.steps]
    visitor.open(f"/learn?lesson={next(iter(LESSONS))}")
    seen = set()
    for step in steps:
        written = re.findall(r"\$([^$]+)\$", step.text + step.question + step.answer)
        drawn = [shape for prose in formulas_on(visitor, step) for shape in prose]
        seen |= {("".join(tex.split()), shape) for tex, shape in zip(written, drawn, strict=True)}
        if step is not steps[-1]:
            visitor.page.click("#next")
            visitor.settle()
    assert len(seen) == len({tex for tex, _ in seen}) == len({shape for _, shape in seen}) > 30

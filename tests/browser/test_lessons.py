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
        visitor.page.click(f"#choice-{step.right}")
        visitor.page.click("#reveal")
        visitor.page.wait_for_selector(".predict :text('✓ Right')")
        written = re.findall(r"\$([^$]+)\$", step.text + step.question + step.answer)
        drawn = [shape for prose in formulas_on(visitor, step) for shape in prose]
        seen |= {("".join(tex.split()), shape) for tex, shape in zip(written, drawn, strict=True)}
        if step is not steps[-1]:
            visitor.page.click("#next")
    assert len(seen) == len({tex for tex, _ in seen}) == len({shape for _, shape in seen}) > 30


def test_a_student_on_a_phone_predicts_and_then_sees_the_answer(arrive):
    visitor = arrive(size=(390, 844), has_touch=True, is_mobile=True)
    visitor.open("/learn").click("4. The Taylor principle")
    assert visitor.text("question") == LESSONS["taylor"].question
    visitor.click("To 1.5")
    assert "eterminate" not in visitor.text() and visitor.layout("xaxis.title.text") == "real part"
    assert visitor.page.locator("#card-main .plot").bounding_box()["y"] >= 0
    visitor.click("Reveal")
    assert visitor.text().startswith("Indeterminate") and visitor.value("box-p-phi_1") == "0.95"
    assert "The answer is “To 1”" in visitor.text("sidebar")
    visitor.click("Next step →")
    assert visitor.text().startswith("Predict first")
    assert not visitor.page.locator("[data-mjx-error]").count()

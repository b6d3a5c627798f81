import pytest

from tests.server import Server

CALLBACK = "**/_dash-update-component*"


@pytest.mark.parametrize("fate", ["dropped", "never answered"])
def test_a_lost_last_request_is_sent_again(visitor, fate):
    visitor.open().page.route(
        CALLBACK, lambda route: route.abort() if fate == "dropped" else None, times=1
    )
    visitor.type("box-p-phi_2", "1.05")
    assert "−0.0236" in visitor.text()
    visitor.problems[:] = [problem for problem in visitor.problems if "net::ERR" not in problem]


def test_one_request_is_in_flight_at_a_time(visitor):
    events = []
    visitor.open().page.on(
        "request", lambda request: request.method == "POST" and events.append("sent")
    )
    visitor.page.on(
        "response", lambda reply: reply.request.method == "POST" and events.append("answered")
    )
    visitor.drag("p-kappa", 0.1, 0.9, steps=40, pause=5)
    assert len(events) > 4 and events == ["sent", "answered"] * (len(events) // 2)


def test_the_page_outlives_its_server(arrive):
    with Server(workers=1) as first:
        visitor = arrive(first.address).open("/model?model=cagan")
        visitor.type(
            "text-source", visitor.value("text-source").replace("gamma = 0.2", "gamma = 0.3")
        )
        assert first.stop() == 0
    visitor.page.fill("#box-p-rho", "0.9")
    visitor.page.wait_for_selector("#offline:has-text('not answering')")
    with Server(first.port, workers=1):
        assert visitor.settle().text().startswith("No stable solution")
        assert (visitor.text("offline"), visitor.value("box-p-gamma")) == ("", "0.3")
    visitor.problems[:] = [problem for problem in visitor.problems if "net::ERR" not in problem]

import threading

from ccplanner.engine import progress
from ccplanner.gui.consultation.worker import Worker


def start_long_search(user):
    user.choose("test", "fisher")
    user.type("odds_ratio", "1.08", wait=False)
    assert user.plan.worker.busy
    assert user.plan.solution is None


def test_the_newest_request_wins(user):
    start_long_search(user)
    user.type("odds_ratio", "2.25")
    user.qtbot.wait(100)
    assert user.headline.startswith("258 cases")  # R, exact2x2


def test_long_work_can_be_stopped(user):
    start_long_search(user)
    user.click(user.window.stop)
    assert user.plan.solution is None
    assert "Stopped" in user.headline


def test_closing_midway_ends_the_threads(user):
    start_long_search(user)
    threads = threading.active_count()
    user.answers("ask_to_save", False)
    user.window.close()
    assert threading.active_count() == threads - 2


def test_a_finished_but_superseded_answer_is_dropped(qtbot, qapp):
    worker, delivered, finished = Worker(qapp), [], threading.Event()

    def old():
        progress.report("old", 0)
        finished.set()
        return "old"

    worker.submit(old, delivered.append, delivered.append)
    assert finished.wait(10)
    worker.submit(lambda: "new", delivered.append, delivered.append)
    qtbot.waitUntil(lambda: not worker.busy)
    worker.close()
    assert delivered == ["new"]

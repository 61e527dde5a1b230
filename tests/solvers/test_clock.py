from numba.core import event

from hrnplatform.solvers.clock import Clock


def test_compiling_stops_the_clock_unless_the_thread_works_beside_the_search():
    clock = Clock()
    with clock.listening():
        with clock.running_on(), event.trigger_event("numba:compile"):
            assert not clock.compiling
        with event.trigger_event("numba:compile"):
            assert clock.compiling
            assert clock.elapsed() == clock.elapsed()
    assert not clock.compiling

import time

from addt_core.service.workers import WorkerPool


def test_closing_the_pool_does_not_wait_for_a_long_task():
    pool = WorkerPool(1)
    task = pool.submit(time.sleep, 120)
    while not task.running():
        time.sleep(0.01)
    pool.close()
    assert task.exception(timeout=60) is not None
    pool.close()

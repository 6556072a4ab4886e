from tools.benchmark.clearing import measure


def test_the_benchmark_keeps_legs_per_order_and_settles_them_all():
    assert 300 < measure(300).positions <= 600

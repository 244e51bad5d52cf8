import holoviews as hv

from explorer.runtime.compat.holoviews_hooks import display_hook_groups


def test_a_hook_that_was_set_is_found():
    assert "test" not in display_hook_groups()
    hv.Store.set_display_hook("test", hv.Curve, print)
    try:
        assert "test" in display_hook_groups()
    finally:
        del hv.Store._display_hooks["test"]

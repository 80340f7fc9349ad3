import pytest

from run import ROOT, lower_bounds


def test_every_requirement_is_pinned_to_its_lower_bound():
    listed = "a>=1.2,<2  # why\n\nb[c]>=3; os_name == 'nt'\n"
    assert lower_bounds(listed) == ["a==1.2", "b[c]==3; os_name == 'nt'"]
    assert lower_bounds((ROOT / "requirements.txt").read_text("utf-8"))
    with pytest.raises(SystemExit, match="needs a lower bound"):
        lower_bounds("a<2")

import pytest

from agogic import folders
from agogic.presets.library import MAX_CHAIN, files_in, load_named, load_preset, preset_names
from agogic.style.style import Style
from tests.presets.samples import own, read, refusal, write


@pytest.mark.parametrize("name", sorted(files_in(folders.factory_presets())))
def test_a_factory_preset_compiles_and_explains_itself(name):
    preset = Style(load_preset(name)).preset
    assert preset.about
    assert not preset.warnings


def test_names_and_endings_are_found_in_any_case():
    write(folders.user_presets() / "My Band.XML", "", 'amount="2"')
    assert load_preset("my band").values == load_named("MY BAND").values == {"amount": 2}


def test_editors_litter_is_not_listed():
    factory = preset_names()
    for name in (".#a.xml", "._a.xml", "~$a.xml", "a.xml~", "a.xml.swp", "folder.xml/inner.xml", "mine.xml"):
        write(folders.user_presets() / name)
    assert preset_names() == sorted([*factory, "mine"])


def test_the_users_preset_hides_the_factorys_and_may_extend_it():
    factory = load_preset("natural").values
    own("natural", "", 'extends="natural" amount="2"')
    assert load_preset("natural").values == {**factory, "amount": 2}
    assert read("", 'extends="natural"').values["amount"] == 2
    assert read("", 'extends="factory:natural"').values == load_preset("factory:natural").values == factory
    assert "amount" not in load_preset("romantic").values


def test_a_name_is_first_looked_for_beside_the_file(tmp_path):
    own("base", "", 'amount="0.1"')
    write(tmp_path / "base.xml", "", 'amount="0.2"')
    assert load_preset(str(write(tmp_path / "song.xml", "", 'extends="base"'))).values == {"amount": 0.2}


@pytest.mark.parametrize("path", ["../styles/base.xml", "..\\styles\\base.xml"])
def test_a_path_starts_from_the_file_that_names_it(tmp_path, path):
    base = write(tmp_path / "styles" / "base.xml", "", 'amount="0.2"')
    song = write(tmp_path / "songs" / "song.xml", "", f'extends="{path}"')
    assert [source.resolve() for source in load_preset(str(song)).sources] == [song, base]


def test_a_linked_preset_finds_its_neighbours(tmp_path):
    write(tmp_path / "base.xml", "", 'amount="0.2"')
    own("other").with_name("link.xml").symlink_to(write(tmp_path / "song.xml", "", 'extends="base"'))
    assert load_named("link").values == {"amount": 0.2}


def test_a_name_from_a_controller_is_never_a_path(tmp_path, monkeypatch):
    outside = write(folders.config() / "outside.xml")
    own("inside")
    monkeypatch.chdir(outside.parent)
    for name in (str(outside), "../outside", "outside.xml", "factory:../pyproject", "", "a\0b", "x" * 5000):
        assert "there is no preset" in refusal(load_named, name)


def test_a_misspelt_name_gets_the_nearest():
    assert "did you mean 'viennese-waltz'" in refusal(load_preset, "vienese waltz")
    assert "`agogic presets` lists them" in refusal(load_preset, "mine")


def test_a_circle_is_named():
    own("a", "", 'extends="b"')
    own("b", "", 'extends="a"')
    assert "a.xml extends b.xml extends a.xml" in refusal(load_preset, "a")
    assert "cannot extend itself" in refusal(read, "", 'extends="sample"')
    assert "circle" in refusal(read, "", 'extends="./sample.xml"')


def test_a_chain_has_a_limit():
    own("p0", "", 'amount="2"')
    for number in range(1, MAX_CHAIN + 1):
        own(f"p{number}", "", f'extends="p{number - 1}"')
    assert load_preset(f"p{MAX_CHAIN - 1}").values == {"amount": 2}
    assert f"limit of {MAX_CHAIN}" in refusal(load_preset, f"p{MAX_CHAIN}")


def test_programs_and_morphs_may_point_to_each_other():
    own("a", '<morph to="b"/><program number="1" preset="a"/><program number="2" preset="b"/>')
    own("b", '<morph to="a"/>')
    style = Style(load_preset("a"))
    assert [program.morph_target.preset.name for program in style.programs.values()] == ["b", "a"]


@pytest.mark.parametrize(("body", "attributes"), [("", 'extends="broken"'), ('<morph to="broken"/>', "")])
def test_an_error_in_another_file_names_both(body, attributes):
    own("broken", "\n<rubbato/>")
    error = refusal(read, body, attributes)
    assert "sample.xml:" in error
    assert "broken.xml:3:" in error


def test_only_mpm_has_performances():
    assert "only an MPM file" in refusal(load_preset, "swing", "slow")

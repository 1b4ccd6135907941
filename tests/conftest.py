import json
import os
import shutil
import uuid
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from meltemi.cli import main
from meltemi.core import cache
from meltemi.study import run_study, write_demo
from validation.harness import DATA

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def session_cache(tmp_path_factory):
    """The cache that session fixtures fill, in place of the user's."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MELTEMI_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
        patch.delenv("MELTEMI_CACHE_GB", raising=False)
        yield os.environ["MELTEMI_CACHE"]


@pytest.fixture(autouse=True)
def _empty_cache(tmp_path_factory, monkeypatch):
    """Each test starts with an empty cache."""
    folder = tmp_path_factory.getbasetemp() / "caches" / uuid.uuid4().hex
    monkeypatch.setenv("MELTEMI_CACHE", str(folder))
    yield
    # Each cache in use holds a file open, and some systems allow few.
    for path in [path for path in cache._stores if path.parent == folder]:
        cache._stores.pop(path).close(float("inf"))


@pytest.fixture(scope="session")
def data():
    """The folder of public data."""
    if not DATA.is_dir():
        pytest.skip("the public data sets are absent; set MELTEMI_DATA to their folder")
    return DATA


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a named file in a temporary folder, and return its path."""

    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run the command line in this process."""

    def cli(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as end:
            main([str(argument) for argument in arguments])
        return Outcome(end.value.code, *capsys.readouterr())

    return cli


@pytest.fixture(scope="session")
def demo_study(tmp_path_factory):
    return write_demo(tmp_path_factory.mktemp("demo"))


@pytest.fixture(scope="session")
def demo_result(demo_study):
    return run_study(demo_study)


@pytest.fixture(scope="session")
def open_report():
    """Open an HTML file in headless Chromium. Fails unless every figure is drawn, with no error and no request."""
    from playwright.sync_api import sync_playwright

    names = (os.environ.get("MELTEMI_CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        if os.environ.get("CI"):
            pytest.fail("CI needs Chromium")
        pytest.skip("Chromium is absent; install it, or set MELTEMI_CHROMIUM to a Chrome program")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)

        def open_report(path):
            page, faults = browser.new_context(offline=True).new_page(), []
            own = (path.as_uri(), "data:", "blob:")
            page.on("console", lambda message: message.type == "error" and faults.append(message.text))
            page.on("pageerror", lambda error: faults.append(str(error)))
            page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
            page.goto(path.as_uri())
            for plot in page.locator(".plot").all():
                plot.locator(".trace, .hm, .contour").first.wait_for(state="attached")
            assert faults == []
            return page

        yield open_report
        browser.close()


def pytest_make_parametrize_id(val, argname):
    """Parallel processes must name tests alike, and packed bytes hold the time at which they were made."""
    return argname if isinstance(val, bytes) else None

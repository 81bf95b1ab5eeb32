"""Remakes desk.png: the Today page of the bundled example. Needs the dev dependencies and chromium."""

import io
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from epirelief.desk.server import serving
from tasks.request import Request

with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
    demo = Path(scratch, "demo")
    subprocess.run([sys.executable, "-m", "epirelief", "demo", demo, "--direct"], check=True)
    with serving(Request(demo), 0) as url:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1180, "height": 830})
        page.request.post(f"{url}/sign-in", form={"name": "officer"})
        page.goto(url)
        picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
picture = picture.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
picture.save(Path(__file__).with_suffix(".png"), optimize=True)

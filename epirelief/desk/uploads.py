"""Replacing an input file. The upload is first read in the old file's place, and only then put there."""

import datetime as dt
import hashlib
import re
import secrets
import shutil
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pydantic import BaseModel
from starlette.exceptions import HTTPException
from starlette.responses import FileResponse, Response

from data_contracts.wording import shown
from data_contracts.workspace import SETTINGS_FILE
from epirelief.desk.guard import MOST_UPLOADED
from epirelief.desk.inputs import changed_at, input_files
from epirelief.desk.state import Desk, FormAnswer
from epirelief.desk.web import Visit
from epirelief.desk.wording import link
from planner.errors import Refused
from tasks.request import Request
from tasks.runner import Runner
from tasks.runs.check import run_check
from warehouse import disk

_NEW_NAME = re.compile(r"\w[\w ()-]{0,80}\.(csv|tsv|xlsx|parquet|json|jsonl|csv\.gz|tsv\.gz)", re.IGNORECASE)
_TRIALS_KEPT = 5


class UploadTrial(BaseModel):
    file: Path
    """Where it would go, within the workspace."""
    replaces: str | None
    """A digest of the file that was there."""
    faults: Sequence[str] = ()
    warnings: Sequence[str] = ()
    rows: dict[str, int] = {}
    """How many were read from it, by table."""
    usable: bool = True


def show(visit: Visit) -> Response:
    request = visit.desk.request
    files = [(name, time) for name, time in changed_at(request).items() if name != SETTINGS_FILE]
    return visit.render("files.html", plan=visit.desk.plan(), files=files, most=MOST_UPLOADED)


def download(visit: Visit) -> Response:
    request, file = visit.desk.request, Path(visit.fields.text("name"))
    if file not in input_files(request):
        raise HTTPException(404, "There is no such input file.")
    return FileResponse(request.workspace / file, filename=file.name, media_type="application/octet-stream")


def check(visit: Visit) -> FormAnswer:
    desk, upload = visit.desk, visit.fields.file("file")
    file = _place(desk.request, upload.filename or "", visit.fields.text("replaces"))
    for old in sorted(desk.scratch.iterdir(), key=lambda folder: folder.stat().st_mtime)[:-_TRIALS_KEPT]:
        shutil.rmtree(old)
    folder = desk.scratch / secrets.token_hex(8)
    disk.write(folder / "upload", upload.file.read())
    (folder / "trial.json").write_text(_tried(desk, file, folder / "upload").model_dump_json(), "utf-8")
    return FormAnswer("", to=link("/upload", trial=folder.name))


def _place(request: Request, name: str, chosen: str) -> Path:
    """The file chosen, else the one of the same name, else a new one in inputs/."""
    known = input_files(request)
    same = [Path(chosen)] if chosen else [file for file in known if file.name.lower() == name.lower()]
    if not same:
        if not _NEW_NAME.fullmatch(name):
            raise Refused(f"{shown(name)} cannot be an input file. Name it after its table, as in stock.csv.")
        return Path("inputs", name)
    if len(same) > 1 or same[0] not in known:
        raise Refused("Choose from the list which file this one replaces.")
    if Path(name).suffix.lower() != (suffix := same[0].suffix.lower()):
        raise Refused(f"{same[0].name} can only be replaced by a {suffix} file. Save yours in that form.")
    return same[0]


def _tried(desk: Desk, file: Path, upload: Path) -> UploadTrial:
    request, name = desk.request, file.as_posix()
    trial = UploadTrial(file=file, replaces=_digest(request.workspace / file))
    try:
        reading, _ = run_check(replace(request, stand_ins={file: upload}), Runner(), desk.today())
    except Refused as refusal:
        # Or of two faulty files, neither could be mended.
        others_only = not any(name in fault for fault in refusal.faults) and _faulty_already(desk)
        return trial.model_copy(update={"faults": refusal.faults, "usable": others_only})
    rows = {
        table: count
        for table, origin in reading.origins.items()
        if (count := int(origin.rows["file"].astype("str").str.contains(name, regex=False).sum()))
    }
    warnings = [check.message for check in reading.checks if check.severity == "warning"]
    return trial.model_copy(update={"rows": rows, "warnings": warnings})


def _faulty_already(desk: Desk) -> bool:
    try:
        run_check(desk.request, Runner(), desk.today())
    except Refused:
        return True
    return False


def verdict(visit: Visit) -> Response:
    return visit.render("upload.html", trial=_trial(visit)[0])


def put_in_place(visit: Visit) -> FormAnswer:
    desk, (trial, upload) = visit.desk, _trial(visit)
    desk.replanner.require_idle()
    if not trial.usable:
        raise Refused("This file has faults, so it replaces nothing. Mend them, and upload it again.")
    workspace, remarks = desk.request.workspace, []
    target = workspace / trial.file
    with desk.warehouse.changing():
        if _digest(target) != trial.replaces:
            raise Refused(
                f"{trial.file.as_posix()} has changed since your file was checked. Upload it again."
            )
        draft = target.with_name(f".{upload.parent.name}")
        disk.write(draft, upload.read_bytes())
        if trial.replaces:
            kept = Path(
                "replaced", f"{dt.datetime.now(dt.UTC):%Y%m%d-%H%M%S}-{trial.replaces[:6]}", trial.file
            )
            disk.write(workspace / kept, target.read_bytes())
            shutil.copymode(target, draft)
            remarks.append(f"The old file is kept in the workspace as {kept.as_posix()}.")
        draft.replace(target)
    shutil.rmtree(upload.parent)
    return FormAnswer(f"{trial.file.as_posix()} is in place. Replan to use it.", remarks, to="/")


def _trial(visit: Visit) -> tuple[UploadTrial, Path]:
    for folder in visit.desk.scratch.iterdir():
        if folder.name == visit.fields.text("trial"):
            return UploadTrial.model_validate_json((folder / "trial.json").read_bytes()), folder / "upload"
    raise Refused("That upload is no longer kept. If it is not in place yet, upload it again.")


def _digest(file: Path) -> str | None:
    return hashlib.sha256(file.read_bytes()).hexdigest() if file.exists() else None

"""Great Expectations' own pages on each suite and its results."""

import re
import shutil
import tempfile
from pathlib import Path

from stocktake.contract.errors import UsageError
from stocktake.contract.tables import tables
from stocktake.contract.wording import Say
from stocktake.engine.checks.suite_files import suites
from stocktake.engine.checks.suites import as_gx_suite, data_source, new_context, record_batches
from stocktake.engine.store.database import Database

# The logo is fetched from its maker's server with the time and an id of the project, which counts as usage data.
_REMOTE_IMAGE = re.compile(r'<img\b[^>]*\bsrc="https?://[^>]*>')


def write_data_docs(database: Database, project_folder: Path, say: Say) -> Path:
    """Validate every table that has records, changed or not, and return the first page."""
    site = project_folder / "reports" / "data_docs"
    try:
        with tempfile.TemporaryDirectory() as folder:
            _build(database, project_folder, Path(folder), say)
            for page in Path(folder).rglob("*.html"):
                page.write_text(_REMOTE_IMAGE.sub("", page.read_text(encoding="utf-8")), encoding="utf-8")
            shutil.rmtree(site, ignore_errors=True)
            site.mkdir(parents=True)
            for entry in Path(folder).iterdir():
                shutil.move(entry, site)
    except OSError as error:
        raise UsageError(f"{site} cannot be written ({error.strerror}). Check the folder and its disk.") from None
    return site / "index.html"


def _build(database: Database, project_folder: Path, folder: Path, say: Say) -> None:
    context = new_context()
    import great_expectations as gx

    for name in context.get_site_names():
        context.delete_data_docs_site(name)
    backend = {"class_name": "TupleFilesystemStoreBackend", "base_directory": str(folder)}
    context.add_data_docs_site(
        "stocktake", {"class_name": "SiteBuilder", "show_how_to_buttons": False, "store_backend": backend}
    )
    for name, suite in suites(project_folder).items():
        table = tables()[name]
        if not suite or not database.value(f"select count(*) from {table.raw}"):
            continue
        say(f"Describing {name}")
        validation = gx.ValidationDefinition(
            name=name, data=data_source(context, table), suite=context.suites.add(as_gx_suite(table, suite))
        )
        context.validation_definitions.add(validation)
        for records in record_batches(database, table, suite):
            validation.run(batch_parameters={"dataframe": records.drop("file_id", "row_number").to_pandas()})
    # These pages put the values at fault into HTML as they are.
    store = context.validation_results_store
    for key in store.list_keys():
        store.set(key, store.deserialize(store.serialize(store.get(key)).replace("<", "‹").replace(">", "›")))
    context.build_data_docs()

"""Runs Great Expectations. It imports nothing else of ours, so a process that only validates starts soon."""

import hashlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import pandas as pd

Demand = Literal["NotBeNull", "BeBetween", "BeInSet", "BeUnique"]
"""How the class in `great_expectations.expectations` ends, after ExpectColumnValuesTo."""


@dataclass(frozen=True)
class Trial:
    """One expectation, with the values that it is run on."""

    demand: Demand
    arguments: Mapping[str, Any]
    values: pd.Series

    @cached_property
    def fingerprint(self) -> str:
        """The same only for the same test of the same values."""
        test = repr((self.demand, self.arguments, self.values.dtype)).encode()
        return hashlib.sha256(test + pd.util.hash_pandas_object(self.values).to_numpy().tobytes()).hexdigest()

    def looks_sound(self) -> bool:
        """A first look, so that nothing is planned from faulty values while the verdict is awaited."""
        given, arguments = self.values.dropna(), self.arguments
        match self.demand:
            case "NotBeNull":
                return len(given) == len(self.values)
            case "BeBetween":
                ends: Literal["right", "both"] = "right" if arguments["strict_min"] else "both"
                return bool(given.between(arguments["min_value"], arguments["max_value"], ends).all())
            case "BeInSet":
                return bool(given.isin(arguments["value_set"]).all())
            case "BeUnique":
                return given.is_unique


def failing_rows(suites: Sequence[Sequence[Trial]]) -> list[list[pd.Index]]:
    """The rows that fail each trial. The trials of one suite are of one table's rows."""
    os.environ.setdefault("GX_ANALYTICS_ENABLED", "false")
    import great_expectations as gx  # It takes seconds to import, and most commands never validate.
    from great_expectations.data_context.types.base import (
        DataContextConfig,
        InMemoryStoreBackendDefaults,
        ProgressBarsConfig,
    )

    # A context shared between threads mixes up their batches, so each validation has its own.
    config = DataContextConfig(
        store_backend_defaults=InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        progress_bars=ProgressBarsConfig(globally=False),
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    asset = context.data_sources.add_pandas("inputs").add_dataframe_asset("inputs")
    batches = asset.add_batch_definition_whole_dataframe("inputs")

    def run(suite: Sequence[Trial]) -> list[pd.Index]:
        frame = pd.DataFrame({f"{at}:{one.values.name}": one.values for at, one in enumerate(suite)})
        expectations = [
            getattr(gx.expectations, f"ExpectColumnValuesTo{one.demand}")(column=column, **one.arguments)
            for column, one in zip(frame, suite, strict=True)
        ]
        batch = batches.get_batch({"dataframe": frame})
        outcome = batch.validate(gx.ExpectationSuite("inputs", expectations), result_format="COMPLETE")
        failing = {}
        for result in outcome.results:
            column = result.expectation_config.kwargs["column"]
            if not result.success and not result.result.get("unexpected_index_list"):
                raise RuntimeError(f"The expectation on {column} crashed: {result.exception_info}")
            failing[column] = pd.Index(result.result.get("unexpected_index_list", []), dtype="int64")
        return [failing[column] for column in frame]

    return [run(suite) for suite in suites]

"""The experiment file. A paper and a user's study are the same kind of file."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    field_validator,
    model_validator,
)

from gatherbench.data.settings import Band, OneOrMore, Settings
from gatherbench.study.dataset_schema import Dataset
from gatherbench.study.method_schema import MethodEntry
from gatherbench.study.noise import NoiseEntry
from gatherbench.study.schema_values import Name, Names, Seeds
from gatherbench.synthetic.sampling import Sampling

FORMAT = 3
"""The newest version of the file. Each older one is read as it was."""
KEYS_SINCE_VERSION_3: tuple[str, ...] = (
    "fail_if_slower",
    "folder",
    "summary",
)
"""The top-level keys that a file of version 1 or 2 may not have."""

NoiseLevels = Annotated[
    tuple[NoiseEntry, ...],
    BeforeValidator(lambda given: given if isinstance(given, list | tuple) else [given]),
    Field(min_length=1),
]


class Pattern(Sampling):
    """An entry under ``sampling``. It may take its mask from a file or a function of the user's."""

    live_in: dict[Name, Annotated[str, Field(pattern=r"^[01\s]+$")]] = Field(default_factory=dict)
    """``live`` for each dataset, by its name."""
    file: Name | None = None
    function: Name | None = None
    parameters: dict[str, Any] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _parameters_need_a_function(self) -> Self:
        if self.parameters and not self.function:
            raise ValueError("parameters goes with function")
        return self


class Comparison(Settings):
    """Every combination of some datasets, sampling, noise and methods. An unset key means all."""

    title: str = ""
    datasets: Names | None = None
    sampling: Names | None = None
    noise: NoiseLevels = ()
    methods: Names | None = None
    seeds: Seeds | None = None
    keep_live: bool | None = None
    """Unset, live traces are kept unless the case has noise or no trace is missing."""
    ranked: bool = True
    """False keeps the cases out of the leaderboard, as when the truth itself is noisy."""


class FigureEntry(Settings):
    """An entry under a paper's ``figures``."""

    draw: Annotated[str, Field(pattern=r"^[a-z_]+\.[a-z_]+$")]
    """The module and function, in the paper's package, that draw it."""
    cases: tuple[Name, ...] = ()
    """Names, or patterns with *."""
    methods: tuple[Name, ...] = ()
    caption: str
    claims: tuple[Name, ...] = ()
    """The claims that the report shows under it."""


class Published(Settings):
    """A published score of a case."""

    metric: Name
    """A column of the scores."""
    value: float
    origin: str


class Experiment(Settings):
    """The whole file."""

    version: Literal[1, 2, 3] = 3
    name: Name | None = None
    title: str = ""
    folder: Name | None = None
    """The folder that the study's paths are relative to. Unset, it is that of the file."""
    summary: str = ""
    """What a paper's experiment found, in a few sentences for the report and the README."""
    extends: Name | None = None
    """A benchmark whose cases this takes, with the other methods' scores from its baseline."""
    paper: Literal[
        "iddd", "ufki", "spectrum-guided", "masked-curvelet", "fourier-regularization", None
    ] = None
    on_request: bool = False
    """A bundled experiment that runs only when it is named."""
    seeds: Seeds = 5
    master_seed: NonNegativeInt = 0
    """Another value draws every model, mask and noise anew."""
    tolerance_db: NonNegativeFloat = 0.1
    bands: Band | None = None
    """The two frequencies that separate the low, middle and high bands."""
    plugins: Annotated[tuple[Name, ...], OneOrMore] = ()
    metrics: Annotated[tuple[Name, ...], OneOrMore] = ()
    """Files of the user's own metrics."""
    figure_methods: Names | None = None
    """The labels that the comparison figures show. Unset, all."""
    baseline_columns: tuple[Name, ...] = ()
    """Further columns of the scores to keep in the baseline. The gate judges only ``seconds``."""
    fail_if_slower: bool = False
    """Make the gate fail, and not only report, when a method has become clearly slower."""
    published: dict[Name, Published] = Field(default_factory=dict)
    """Published scores to show beside ours, by the name of the case."""
    datasets: Annotated[dict[Name, Dataset], Field(min_length=1)]
    sampling: dict[Name, Pattern] = Field(default={"all": Pattern()}, min_length=1)
    noise: NoiseLevels = (None,)
    """The added noise: the SNR of white noise in dB, a kind with its settings, or none."""
    methods: Annotated[tuple[MethodEntry, ...], OneOrMore, Field(min_length=1)]
    comparisons: Annotated[tuple[Comparison, ...], Field(min_length=1)] = (Comparison(),)
    figures: dict[Annotated[str, Field(pattern=r"^fig\d\d(-field)?$")], FigureEntry] = Field({})
    stated: tuple[str, ...] = ()
    """The settings that the paper states, as dotted paths. The others are our choice."""

    @model_validator(mode="after")
    def _keys_of_its_version(self) -> Self:
        drawn = any(dataset.population for dataset in self.datasets.values())
        if self.version == 1 and (drawn or self.master_seed):
            raise ValueError("population and master_seed need version: 2")
        return self

    @model_validator(mode="after")
    def _speed_needs_times(self) -> Self:
        if self.fail_if_slower and not self.keeps_times:
            raise ValueError("fail_if_slower needs baseline_columns: [seconds]")
        return self

    @property
    def keeps_times(self) -> bool:
        """Whether the baseline holds the time of each run."""
        return "seconds" in self.baseline_columns

    @field_validator("sampling", mode="before")
    @classmethod
    def _name_a_list(cls, given: Any) -> Any:
        if isinstance(given, list) and all(isinstance(entry, dict) for entry in given):
            return {pattern_name(entry): entry for entry in given}
        return given


def pattern_name(settings: dict[str, Any]) -> str:
    """A name for an unnamed sampling pattern, such as ``decimate2-gap5``."""
    return "-".join(f"{key}{value}" for key, value in settings.items()) or "all"

# flake8: noqa
# mypy: ignore-errors
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

ADVANCE: Op
AHEAD: Op
ANSWER: Op
BUILD: Op
CANCEL: Op
CENTER: Op
CERTIFY: Op
COARSEN: Op
COLUMNS: Op
COMPLETE: Op
CONFIGURE: Op
CONFIRM: Op
CONJUGATE: Op
CONTRACTS: Op
CURVATURE: Op
DESCRIPTOR: _descriptor.FileDescriptor
DIFFERENCE: Op
EVAL: Op
EXTEND: Op
FINISH: Op
HELLO: Op
HESSIAN: Op
HESSIAN_PRODUCT: Op
INTERPOLATE: Op
LIFT: Op
LINEAR: Op
LIPSCHITZ: Op
LOAD: Op
LOSS: Op
LOSS_CONJUGATE: Op
MIRROR: Op
MODEL: Op
MULTIPLY: Op
NEAR: Op
NEST: Op
OP_UNSPECIFIED: Op
PROX: Op
QUADRATIC: Op
SEARCH: Op
SET_UP: Op
SMOOTHED: Op
SMOOTH_ON: Op
SOLVE_ON: Op
STAGE: Op
START: Op
STEP: Op
STRUCTURE: Op
TERM: Op
VALUE: Op

class Array(_message.Message):
    __slots__ = ["data", "length", "offset"]
    DATA_FIELD_NUMBER: _ClassVar[int]
    LENGTH_FIELD_NUMBER: _ClassVar[int]
    OFFSET_FIELD_NUMBER: _ClassVar[int]
    data: bytes
    length: int
    offset: int
    def __init__(self, length: _Optional[int] = ..., data: _Optional[bytes] = ..., offset: _Optional[int] = ...) -> None: ...

class Call(_message.Message):
    __slots__ = ["answer", "cancelled", "count", "echo", "epoch", "error", "hello", "id", "index", "keep", "lent", "level", "number", "op", "operator", "request", "seed", "setting", "structure", "target", "transfer", "uses", "vectors"]
    ANSWER_FIELD_NUMBER: _ClassVar[int]
    CANCELLED_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    ECHO_FIELD_NUMBER: _ClassVar[int]
    EPOCH_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    HELLO_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    KEEP_FIELD_NUMBER: _ClassVar[int]
    LENT_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    NUMBER_FIELD_NUMBER: _ClassVar[int]
    OPERATOR_FIELD_NUMBER: _ClassVar[int]
    OP_FIELD_NUMBER: _ClassVar[int]
    REQUEST_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    SETTING_FIELD_NUMBER: _ClassVar[int]
    STRUCTURE_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    TRANSFER_FIELD_NUMBER: _ClassVar[int]
    USES_FIELD_NUMBER: _ClassVar[int]
    VECTORS_FIELD_NUMBER: _ClassVar[int]
    answer: Reply
    cancelled: bool
    count: int
    echo: bool
    epoch: int
    error: Error
    hello: Hello
    id: int
    index: Array
    keep: bool
    lent: Level
    level: int
    number: float
    op: Op
    operator: int
    request: Request
    seed: int
    setting: Setting
    structure: Structure
    target: int
    transfer: Transfer
    uses: Uses
    vectors: _containers.RepeatedCompositeFieldContainer[Vector]
    def __init__(self, id: _Optional[int] = ..., op: _Optional[_Union[Op, str]] = ..., target: _Optional[int] = ..., epoch: _Optional[int] = ..., cancelled: bool = ..., vectors: _Optional[_Iterable[_Union[Vector, _Mapping]]] = ..., number: _Optional[float] = ..., count: _Optional[int] = ..., level: _Optional[int] = ..., operator: _Optional[int] = ..., seed: _Optional[int] = ..., keep: bool = ..., echo: bool = ..., hello: _Optional[_Union[Hello, _Mapping]] = ..., setting: _Optional[_Union[Setting, _Mapping]] = ..., uses: _Optional[_Union[Uses, _Mapping]] = ..., structure: _Optional[_Union[Structure, _Mapping]] = ..., transfer: _Optional[_Union[Transfer, _Mapping]] = ..., request: _Optional[_Union[Request, _Mapping]] = ..., error: _Optional[_Union[Error, _Mapping]] = ..., lent: _Optional[_Union[Level, _Mapping]] = ..., answer: _Optional[_Union[Reply, _Mapping]] = ..., index: _Optional[_Union[Array, _Mapping]] = ...) -> None: ...

class Certificate(_message.Message):
    __slots__ = ["kind", "value"]
    KIND_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    kind: str
    value: float
    def __init__(self, kind: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...

class Coarse(_message.Message):
    __slots__ = ["cycles", "handle", "level", "nest", "width"]
    CYCLES_FIELD_NUMBER: _ClassVar[int]
    HANDLE_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    NEST_FIELD_NUMBER: _ClassVar[int]
    WIDTH_FIELD_NUMBER: _ClassVar[int]
    cycles: int
    handle: int
    level: Level
    nest: bool
    width: float
    def __init__(self, handle: _Optional[int] = ..., level: _Optional[_Union[Level, _Mapping]] = ..., nest: bool = ..., cycles: _Optional[int] = ..., width: _Optional[float] = ...) -> None: ...

class Dense(_message.Message):
    __slots__ = ["by_row", "cols", "rows", "value"]
    BY_ROW_FIELD_NUMBER: _ClassVar[int]
    COLS_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    by_row: bool
    cols: int
    rows: int
    value: Array
    def __init__(self, rows: _Optional[int] = ..., cols: _Optional[int] = ..., value: _Optional[_Union[Array, _Mapping]] = ..., by_row: bool = ...) -> None: ...

class Detail(_message.Message):
    __slots__ = ["name", "text", "value"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    name: str
    text: str
    value: float
    def __init__(self, name: _Optional[str] = ..., value: _Optional[float] = ..., text: _Optional[str] = ...) -> None: ...

class Error(_message.Message):
    __slots__ = ["kind", "message", "status"]
    class Kind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = []
    COARSEST: Error.Kind
    KIND_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    OTHER: Error.Kind
    SKIP: Error.Kind
    STATUS: Error.Kind
    STATUS_FIELD_NUMBER: _ClassVar[int]
    UNSUPPORTED: Error.Kind
    kind: Error.Kind
    message: str
    status: str
    def __init__(self, kind: _Optional[_Union[Error.Kind, str]] = ..., message: _Optional[str] = ..., status: _Optional[str] = ...) -> None: ...

class Hello(_message.Message):
    __slots__ = ["directory", "mailbox", "memory", "slot", "threads", "token"]
    DIRECTORY_FIELD_NUMBER: _ClassVar[int]
    MAILBOX_FIELD_NUMBER: _ClassVar[int]
    MEMORY_FIELD_NUMBER: _ClassVar[int]
    SLOT_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    TOKEN_FIELD_NUMBER: _ClassVar[int]
    directory: bytes
    mailbox: bool
    memory: int
    slot: int
    threads: int
    token: str
    def __init__(self, token: _Optional[str] = ..., directory: _Optional[bytes] = ..., threads: _Optional[int] = ..., memory: _Optional[int] = ..., slot: _Optional[int] = ..., mailbox: bool = ...) -> None: ...

class Instance(_message.Message):
    __slots__ = ["ahead", "details", "extend", "finish", "handle", "level", "names", "scale", "size", "stages"]
    AHEAD_FIELD_NUMBER: _ClassVar[int]
    DETAILS_FIELD_NUMBER: _ClassVar[int]
    EXTEND_FIELD_NUMBER: _ClassVar[int]
    FINISH_FIELD_NUMBER: _ClassVar[int]
    HANDLE_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    NAMES_FIELD_NUMBER: _ClassVar[int]
    SCALE_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    STAGES_FIELD_NUMBER: _ClassVar[int]
    ahead: bool
    details: _containers.RepeatedCompositeFieldContainer[Detail]
    extend: bool
    finish: bool
    handle: int
    level: Level
    names: bytes
    scale: Array
    size: int
    stages: int
    def __init__(self, handle: _Optional[int] = ..., level: _Optional[_Union[Level, _Mapping]] = ..., size: _Optional[int] = ..., scale: _Optional[_Union[Array, _Mapping]] = ..., names: _Optional[bytes] = ..., details: _Optional[_Iterable[_Union[Detail, _Mapping]]] = ..., extend: bool = ..., finish: bool = ..., stages: _Optional[int] = ..., ahead: bool = ...) -> None: ...

class Level(_message.Message):
    __slots__ = ["certify", "coarsen", "confirm", "contracts", "declared", "difference", "dim", "handle", "hessian", "hessian_product", "lipschitz", "quadratic", "seam", "search", "structure", "term", "version"]
    class Seam(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = []
    CERTIFY_FIELD_NUMBER: _ClassVar[int]
    COARSEN_FIELD_NUMBER: _ClassVar[int]
    CONFIRM_FIELD_NUMBER: _ClassVar[int]
    CONTRACTS_FIELD_NUMBER: _ClassVar[int]
    DECLARED_FIELD_NUMBER: _ClassVar[int]
    DIFFERENCE_FIELD_NUMBER: _ClassVar[int]
    DIM_FIELD_NUMBER: _ClassVar[int]
    HANDLE_FIELD_NUMBER: _ClassVar[int]
    HESSIAN_FIELD_NUMBER: _ClassVar[int]
    HESSIAN_PRODUCT_FIELD_NUMBER: _ClassVar[int]
    LINEAR_SEAM: Level.Seam
    LIPSCHITZ_FIELD_NUMBER: _ClassVar[int]
    NO_SEAM: Level.Seam
    QUADRATIC_FIELD_NUMBER: _ClassVar[int]
    QUADRATIC_SEAM: Level.Seam
    SEAM_FIELD_NUMBER: _ClassVar[int]
    SEARCH_FIELD_NUMBER: _ClassVar[int]
    STRUCTURE_FIELD_NUMBER: _ClassVar[int]
    TERM_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    certify: bool
    coarsen: bool
    confirm: bool
    contracts: bool
    declared: bool
    difference: bool
    dim: int
    handle: int
    hessian: bool
    hessian_product: bool
    lipschitz: bool
    quadratic: bool
    seam: Level.Seam
    search: bool
    structure: bool
    term: Term
    version: int
    def __init__(self, handle: _Optional[int] = ..., dim: _Optional[int] = ..., term: _Optional[_Union[Term, _Mapping]] = ..., quadratic: bool = ..., lipschitz: bool = ..., certify: bool = ..., search: bool = ..., difference: bool = ..., structure: bool = ..., coarsen: bool = ..., confirm: bool = ..., contracts: bool = ..., hessian: bool = ..., hessian_product: bool = ..., seam: _Optional[_Union[Level.Seam, str]] = ..., declared: bool = ..., version: _Optional[int] = ...) -> None: ...

class Linear(_message.Message):
    __slots__ = ["a", "b", "band", "cols", "columns", "entries", "intercept", "loss", "penalty", "rows", "slack", "version", "weights", "width"]
    class Loss(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = []
    A_FIELD_NUMBER: _ClassVar[int]
    BAND_FIELD_NUMBER: _ClassVar[int]
    B_FIELD_NUMBER: _ClassVar[int]
    COLS_FIELD_NUMBER: _ClassVar[int]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    ENTRIES_FIELD_NUMBER: _ClassVar[int]
    HUBER: Linear.Loss
    INTERCEPT_FIELD_NUMBER: _ClassVar[int]
    LOGISTIC: Linear.Loss
    LOSS_FIELD_NUMBER: _ClassVar[int]
    OWN: Linear.Loss
    PENALTY_FIELD_NUMBER: _ClassVar[int]
    POISSON: Linear.Loss
    ROWS_FIELD_NUMBER: _ClassVar[int]
    SLACK_FIELD_NUMBER: _ClassVar[int]
    SQUARES: Linear.Loss
    VERSION_FIELD_NUMBER: _ClassVar[int]
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    WIDTH_FIELD_NUMBER: _ClassVar[int]
    a: Matrix
    b: Array
    band: float
    cols: int
    columns: Array
    entries: int
    intercept: bool
    loss: Linear.Loss
    penalty: Penalty
    rows: int
    slack: float
    version: int
    weights: Array
    width: float
    def __init__(self, rows: _Optional[int] = ..., cols: _Optional[int] = ..., a: _Optional[_Union[Matrix, _Mapping]] = ..., entries: _Optional[int] = ..., b: _Optional[_Union[Array, _Mapping]] = ..., weights: _Optional[_Union[Array, _Mapping]] = ..., loss: _Optional[_Union[Linear.Loss, str]] = ..., width: _Optional[float] = ..., band: _Optional[float] = ..., intercept: bool = ..., penalty: _Optional[_Union[Penalty, _Mapping]] = ..., version: _Optional[int] = ..., columns: _Optional[_Union[Array, _Mapping]] = ..., slack: _Optional[float] = ...) -> None: ...

class Manifest(_message.Message):
    __slots__ = ["borrows", "mailbox", "memory", "parts", "pid", "version"]
    BORROWS_FIELD_NUMBER: _ClassVar[int]
    MAILBOX_FIELD_NUMBER: _ClassVar[int]
    MEMORY_FIELD_NUMBER: _ClassVar[int]
    PARTS_FIELD_NUMBER: _ClassVar[int]
    PID_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    borrows: bool
    mailbox: bool
    memory: bool
    parts: _containers.RepeatedCompositeFieldContainer[Part]
    pid: int
    version: int
    def __init__(self, version: _Optional[int] = ..., pid: _Optional[int] = ..., parts: _Optional[_Iterable[_Union[Part, _Mapping]]] = ..., memory: bool = ..., mailbox: bool = ..., borrows: bool = ...) -> None: ...

class Matrix(_message.Message):
    __slots__ = ["dense", "sparse"]
    DENSE_FIELD_NUMBER: _ClassVar[int]
    SPARSE_FIELD_NUMBER: _ClassVar[int]
    dense: Dense
    sparse: Sparse
    def __init__(self, dense: _Optional[_Union[Dense, _Mapping]] = ..., sparse: _Optional[_Union[Sparse, _Mapping]] = ...) -> None: ...

class Param(_message.Message):
    __slots__ = ["default", "help", "name", "type"]
    DEFAULT_FIELD_NUMBER: _ClassVar[int]
    HELP_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    TYPE_FIELD_NUMBER: _ClassVar[int]
    default: str
    help: str
    name: str
    type: str
    def __init__(self, name: _Optional[str] = ..., help: _Optional[str] = ..., type: _Optional[str] = ..., default: _Optional[str] = ...) -> None: ...

class Part(_message.Message):
    __slots__ = ["kind", "name", "params", "stock", "summary", "uses"]
    KIND_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    PARAMS_FIELD_NUMBER: _ClassVar[int]
    STOCK_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    USES_FIELD_NUMBER: _ClassVar[int]
    kind: str
    name: str
    params: _containers.RepeatedCompositeFieldContainer[Param]
    stock: bool
    summary: str
    uses: Uses
    def __init__(self, kind: _Optional[str] = ..., name: _Optional[str] = ..., summary: _Optional[str] = ..., params: _Optional[_Iterable[_Union[Param, _Mapping]]] = ..., uses: _Optional[_Union[Uses, _Mapping]] = ..., stock: bool = ...) -> None: ...

class Penalty(_message.Message):
    __slots__ = ["center", "group_members", "group_sizes", "group_weights", "l1", "l2", "lower", "slope", "upper"]
    CENTER_FIELD_NUMBER: _ClassVar[int]
    GROUP_MEMBERS_FIELD_NUMBER: _ClassVar[int]
    GROUP_SIZES_FIELD_NUMBER: _ClassVar[int]
    GROUP_WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    L1_FIELD_NUMBER: _ClassVar[int]
    L2_FIELD_NUMBER: _ClassVar[int]
    LOWER_FIELD_NUMBER: _ClassVar[int]
    SLOPE_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    center: Array
    group_members: Array
    group_sizes: Array
    group_weights: Array
    l1: Array
    l2: Array
    lower: Array
    slope: Array
    upper: Array
    def __init__(self, l1: _Optional[_Union[Array, _Mapping]] = ..., l2: _Optional[_Union[Array, _Mapping]] = ..., slope: _Optional[_Union[Array, _Mapping]] = ..., center: _Optional[_Union[Array, _Mapping]] = ..., lower: _Optional[_Union[Array, _Mapping]] = ..., upper: _Optional[_Union[Array, _Mapping]] = ..., group_sizes: _Optional[_Union[Array, _Mapping]] = ..., group_members: _Optional[_Union[Array, _Mapping]] = ..., group_weights: _Optional[_Union[Array, _Mapping]] = ...) -> None: ...

class Progress(_message.Message):
    __slots__ = ["iterations", "length", "mapping", "unchanged"]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    LENGTH_FIELD_NUMBER: _ClassVar[int]
    MAPPING_FIELD_NUMBER: _ClassVar[int]
    UNCHANGED_FIELD_NUMBER: _ClassVar[int]
    iterations: int
    length: float
    mapping: float
    unchanged: bool
    def __init__(self, iterations: _Optional[int] = ..., mapping: _Optional[float] = ..., length: _Optional[float] = ..., unchanged: bool = ...) -> None: ...

class Recipe(_message.Message):
    __slots__ = ["model", "operator", "smoother", "solver"]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    OPERATOR_FIELD_NUMBER: _ClassVar[int]
    SMOOTHER_FIELD_NUMBER: _ClassVar[int]
    SOLVER_FIELD_NUMBER: _ClassVar[int]
    model: str
    operator: str
    smoother: str
    solver: str
    def __init__(self, model: _Optional[str] = ..., operator: _Optional[str] = ..., smoother: _Optional[str] = ..., solver: _Optional[str] = ...) -> None: ...

class Reply(_message.Message):
    __slots__ = ["array", "ask", "callback", "certificate", "coarse", "count", "details", "error", "handle", "id", "instance", "level", "linear", "manifest", "matrix", "number", "post", "progress", "recipes", "solved", "structure", "term", "transfer", "uses", "vectors"]
    ARRAY_FIELD_NUMBER: _ClassVar[int]
    ASK_FIELD_NUMBER: _ClassVar[int]
    CALLBACK_FIELD_NUMBER: _ClassVar[int]
    CERTIFICATE_FIELD_NUMBER: _ClassVar[int]
    COARSE_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    DETAILS_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    HANDLE_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    INSTANCE_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    LINEAR_FIELD_NUMBER: _ClassVar[int]
    MANIFEST_FIELD_NUMBER: _ClassVar[int]
    MATRIX_FIELD_NUMBER: _ClassVar[int]
    NUMBER_FIELD_NUMBER: _ClassVar[int]
    POST_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    RECIPES_FIELD_NUMBER: _ClassVar[int]
    SOLVED_FIELD_NUMBER: _ClassVar[int]
    STRUCTURE_FIELD_NUMBER: _ClassVar[int]
    TERM_FIELD_NUMBER: _ClassVar[int]
    TRANSFER_FIELD_NUMBER: _ClassVar[int]
    USES_FIELD_NUMBER: _ClassVar[int]
    VECTORS_FIELD_NUMBER: _ClassVar[int]
    array: Array
    ask: Call
    callback: int
    certificate: Certificate
    coarse: Coarse
    count: int
    details: _containers.RepeatedCompositeFieldContainer[Detail]
    error: Error
    handle: int
    id: int
    instance: Instance
    level: Level
    linear: Linear
    manifest: Manifest
    matrix: Matrix
    number: float
    post: int
    progress: Progress
    recipes: _containers.RepeatedCompositeFieldContainer[Recipe]
    solved: _containers.RepeatedCompositeFieldContainer[Solved]
    structure: Structure
    term: Term
    transfer: Transfer
    uses: Uses
    vectors: _containers.RepeatedScalarFieldContainer[bytes]
    def __init__(self, id: _Optional[int] = ..., error: _Optional[_Union[Error, _Mapping]] = ..., vectors: _Optional[_Iterable[bytes]] = ..., number: _Optional[float] = ..., count: _Optional[int] = ..., handle: _Optional[int] = ..., post: _Optional[int] = ..., callback: _Optional[int] = ..., manifest: _Optional[_Union[Manifest, _Mapping]] = ..., recipes: _Optional[_Iterable[_Union[Recipe, _Mapping]]] = ..., uses: _Optional[_Union[Uses, _Mapping]] = ..., instance: _Optional[_Union[Instance, _Mapping]] = ..., details: _Optional[_Iterable[_Union[Detail, _Mapping]]] = ..., level: _Optional[_Union[Level, _Mapping]] = ..., term: _Optional[_Union[Term, _Mapping]] = ..., certificate: _Optional[_Union[Certificate, _Mapping]] = ..., structure: _Optional[_Union[Structure, _Mapping]] = ..., transfer: _Optional[_Union[Transfer, _Mapping]] = ..., coarse: _Optional[_Union[Coarse, _Mapping]] = ..., progress: _Optional[_Union[Progress, _Mapping]] = ..., solved: _Optional[_Iterable[_Union[Solved, _Mapping]]] = ..., ask: _Optional[_Union[Call, _Mapping]] = ..., matrix: _Optional[_Union[Matrix, _Mapping]] = ..., array: _Optional[_Union[Array, _Mapping]] = ..., linear: _Optional[_Union[Linear, _Mapping]] = ...) -> None: ...

class Request(_message.Message):
    __slots__ = ["iterations", "mapping", "objective"]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    MAPPING_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    iterations: int
    mapping: float
    objective: float
    def __init__(self, iterations: _Optional[int] = ..., mapping: _Optional[float] = ..., objective: _Optional[float] = ...) -> None: ...

class Setting(_message.Message):
    __slots__ = ["kind", "name", "values"]
    class ValuesEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: bytes
        def __init__(self, key: _Optional[str] = ..., value: _Optional[bytes] = ...) -> None: ...
    KIND_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    kind: str
    name: str
    values: _containers.ScalarMap[str, bytes]
    def __init__(self, kind: _Optional[str] = ..., name: _Optional[str] = ..., values: _Optional[_Mapping[str, bytes]] = ...) -> None: ...

class Solved(_message.Message):
    __slots__ = ["certificate", "final", "index", "objective", "stage", "value"]
    CERTIFICATE_FIELD_NUMBER: _ClassVar[int]
    FINAL_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    STAGE_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    certificate: Certificate
    final: _containers.RepeatedCompositeFieldContainer[Detail]
    index: _containers.RepeatedScalarFieldContainer[int]
    objective: float
    stage: _containers.RepeatedCompositeFieldContainer[Detail]
    value: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, index: _Optional[_Iterable[int]] = ..., value: _Optional[_Iterable[float]] = ..., objective: _Optional[float] = ..., certificate: _Optional[_Union[Certificate, _Mapping]] = ..., stage: _Optional[_Iterable[_Union[Detail, _Mapping]]] = ..., final: _Optional[_Iterable[_Union[Detail, _Mapping]]] = ...) -> None: ...

class Sparse(_message.Message):
    __slots__ = ["cols", "index", "ptr", "rows", "value"]
    COLS_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    PTR_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    cols: int
    index: Array
    ptr: Array
    rows: int
    value: Array
    def __init__(self, rows: _Optional[int] = ..., cols: _Optional[int] = ..., ptr: _Optional[_Union[Array, _Mapping]] = ..., index: _Optional[_Union[Array, _Mapping]] = ..., value: _Optional[_Union[Array, _Mapping]] = ...) -> None: ...

class Structure(_message.Message):
    __slots__ = ["graph", "grid", "scores", "size", "sketch", "slow", "target", "unknowns"]
    GRAPH_FIELD_NUMBER: _ClassVar[int]
    GRID_FIELD_NUMBER: _ClassVar[int]
    SCORES_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    SKETCH_FIELD_NUMBER: _ClassVar[int]
    SLOW_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    UNKNOWNS_FIELD_NUMBER: _ClassVar[int]
    graph: Sparse
    grid: _containers.RepeatedScalarFieldContainer[int]
    scores: Array
    size: int
    sketch: Dense
    slow: bool
    target: int
    unknowns: Unknowns
    def __init__(self, size: _Optional[int] = ..., grid: _Optional[_Iterable[int]] = ..., graph: _Optional[_Union[Sparse, _Mapping]] = ..., sketch: _Optional[_Union[Dense, _Mapping]] = ..., scores: _Optional[_Union[Array, _Mapping]] = ..., target: _Optional[int] = ..., unknowns: _Optional[_Union[Unknowns, _Mapping]] = ..., slow: bool = ...) -> None: ...

class Term(_message.Message):
    __slots__ = ["group_members", "group_sizes", "kind", "l1", "l2", "lower", "mirrored", "penalty", "separable", "simplex", "smoothable", "upper", "weights", "withheld"]
    class Kind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = []
    BOX: Term.Kind
    ELASTIC_NET: Term.Kind
    GROUP_L2: Term.Kind
    GROUP_MEMBERS_FIELD_NUMBER: _ClassVar[int]
    GROUP_SIZES_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    L1: Term.Kind
    L1_FIELD_NUMBER: _ClassVar[int]
    L2_FIELD_NUMBER: _ClassVar[int]
    LOWER_FIELD_NUMBER: _ClassVar[int]
    MIRRORED_FIELD_NUMBER: _ClassVar[int]
    NON_NEGATIVE: Term.Kind
    OPAQUE: Term.Kind
    PENALTY_FIELD_NUMBER: _ClassVar[int]
    SEPARABLE_FIELD_NUMBER: _ClassVar[int]
    SIMPLEX_FIELD_NUMBER: _ClassVar[int]
    SMOOTHABLE_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    WEIGHTED_L1: Term.Kind
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    WITHHELD_FIELD_NUMBER: _ClassVar[int]
    group_members: Array
    group_sizes: Array
    kind: Term.Kind
    l1: float
    l2: float
    lower: Array
    mirrored: bool
    penalty: Penalty
    separable: bool
    simplex: bool
    smoothable: bool
    upper: Array
    weights: Array
    withheld: bool
    def __init__(self, kind: _Optional[_Union[Term.Kind, str]] = ..., l1: _Optional[float] = ..., l2: _Optional[float] = ..., weights: _Optional[_Union[Array, _Mapping]] = ..., lower: _Optional[_Union[Array, _Mapping]] = ..., upper: _Optional[_Union[Array, _Mapping]] = ..., group_sizes: _Optional[_Union[Array, _Mapping]] = ..., group_members: _Optional[_Union[Array, _Mapping]] = ..., smoothable: bool = ..., withheld: bool = ..., penalty: _Optional[_Union[Penalty, _Mapping]] = ..., separable: bool = ..., mirrored: bool = ..., simplex: bool = ...) -> None: ...

class Transfer(_message.Message):
    __slots__ = ["grid", "p", "sigma", "unknowns"]
    GRID_FIELD_NUMBER: _ClassVar[int]
    P_FIELD_NUMBER: _ClassVar[int]
    SIGMA_FIELD_NUMBER: _ClassVar[int]
    UNKNOWNS_FIELD_NUMBER: _ClassVar[int]
    grid: _containers.RepeatedScalarFieldContainer[int]
    p: Sparse
    sigma: float
    unknowns: Unknowns
    def __init__(self, p: _Optional[_Union[Sparse, _Mapping]] = ..., sigma: _Optional[float] = ..., grid: _Optional[_Iterable[int]] = ..., unknowns: _Optional[_Union[Unknowns, _Mapping]] = ...) -> None: ...

class Unknowns(_message.Message):
    __slots__ = ["kinds", "near_null"]
    KINDS_FIELD_NUMBER: _ClassVar[int]
    NEAR_NULL_FIELD_NUMBER: _ClassVar[int]
    kinds: Array
    near_null: Dense
    def __init__(self, kinds: _Optional[_Union[Array, _Mapping]] = ..., near_null: _Optional[_Union[Dense, _Mapping]] = ...) -> None: ...

class Uses(_message.Message):
    __slots__ = ["graph", "scores", "sketch"]
    GRAPH_FIELD_NUMBER: _ClassVar[int]
    SCORES_FIELD_NUMBER: _ClassVar[int]
    SKETCH_FIELD_NUMBER: _ClassVar[int]
    graph: bool
    scores: bool
    sketch: bool
    def __init__(self, graph: bool = ..., sketch: bool = ..., scores: bool = ...) -> None: ...

class Vector(_message.Message):
    __slots__ = ["array", "output"]
    ARRAY_FIELD_NUMBER: _ClassVar[int]
    OUTPUT_FIELD_NUMBER: _ClassVar[int]
    array: Array
    output: bool
    def __init__(self, array: _Optional[_Union[Array, _Mapping]] = ..., output: bool = ...) -> None: ...

class Op(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

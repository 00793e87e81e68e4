import enum

import numpy as np
from numpy.typing import ArrayLike, NDArray

class LissomError(Exception): ...

class Setting(enum.Enum):
    """lissom.h gives each one's meaning, unit and range."""

    WEIGHT = 0
    TELEPORT_DISTANCE = 1
    TELEPORT_ANGLE = 2
    MAX_STEPS = 3
    SLEEP = 4
    INHERIT_VELOCITY = 5
    STIFFNESS = 6
    DAMPING = 7
    SCALE = 8
    POSE_RATE = 9
    PUSH_OUT = 10
    SMOOTHING = 11
    DETAIL = 12
    UPDATE_RATE = 13
    AXES = 14

class Control(enum.Enum):
    STIFFNESS = 0
    DAMPING = 1
    WIND = 2

class Space(enum.Enum):
    WORLD = 0
    DRIVER = 1

class Status(enum.Flag):
    INPUT_LIMITED = 1
    STATE_LIMITED = 2
    TELEPORTED = 4
    TIME_DROPPED = 8
    ASLEEP = 16
    GLIDING = 32

class Model:
    """A baked model, from the bytes of a .lsm file."""

    def __init__(self, data: bytes) -> None: ...
    @property
    def vertex_count(self) -> int: ...
    @property
    def coefficient_count(self) -> int: ...
    @property
    def time_step(self) -> float: ...
    @property
    def joint_names(self) -> tuple[str, ...]: ...
    @property
    def bone_names(self) -> tuple[str, ...]: ...
    @property
    def triangles(self) -> NDArray[np.uint32]: ...
    @property
    def bind_poses(self) -> NDArray[np.float64]: ...
    def control_range(self, control: Control) -> tuple[float, float] | None:
        """None if the model was trained without it."""

class Instance:
    """One object's state.

    `poses` has a row of x, y, z, qx, qy, qz and qw for each of the model's joints, in the world.
    An output goes into `out` if that is given, and else into a new array.
    """

    def __init__(self, model: Model) -> None: ...
    @property
    def status(self) -> Status: ...
    def set(self, setting: Setting, value: float) -> None: ...
    def set_wind(self, x: float, y: float, z: float) -> None: ...
    def set_platform(self, pose: ArrayLike | None, felt: float = 0.0) -> None: ...
    def advance(self, dt: float, poses: ArrayLike) -> None: ...
    def step(self, poses: ArrayLike) -> None: ...
    def reset(self, poses: ArrayLike) -> None: ...
    def teleport(self, poses: ArrayLike) -> None: ...
    def vertices(
        self,
        out: NDArray[np.float32] | None = None,
        normals: NDArray[np.float32] | None = None,
        space: Space = ...,
    ) -> NDArray[np.float32]:
        """Rows of x, y and z. `normals` is filled alike."""

    def coefficients(self, out: NDArray[np.float32] | None = None) -> NDArray[np.float32]:
        """The weights of the morph targets in model.glb."""

    def bones(self, out: NDArray[np.float64] | None = None) -> NDArray[np.float64]:
        """A pose for each of the model's bones."""

    def save(self) -> bytes: ...
    def restore(self, state: bytes) -> None: ...

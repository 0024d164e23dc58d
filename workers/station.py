"""What the slots of one worker share."""

import threading
from dataclasses import dataclass, field
from uuid import UUID, uuid4

from app.services.attempts import Attempts, Order
from app.services.backend import Backend
from workers import memory
from workers.channel import Message
from workers.launcher import Launcher
from workers.solver_process import SolverProcess


@dataclass(frozen=True)
class Station:
    backend: Backend
    attempts: Attempts
    launcher: Launcher
    stopping: threading.Event = field(default_factory=threading.Event)
    id: UUID = field(default_factory=uuid4)

    def start_solver(self, order: Order, role: Message) -> SolverProcess:
        return SolverProcess(self.launcher, order, role, memory.limit_mb(self.backend.settings))

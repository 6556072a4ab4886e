"""What a snapshot keeps of the clearing house."""

from datetime import date

from msgspec import Struct, field

from exchange.clearing.capture_state import DayState, EarlierRules
from exchange.clearing.corporate.state import ActionsState
from exchange.clearing.default.state import DefaultsState
from exchange.clearing.derivatives.day_ahead import DayAhead
from exchange.clearing.derivatives.exercise_state import ExerciseState
from exchange.clearing.derivatives.state import DerivativesState
from exchange.clearing.fund.state import FundState
from exchange.clearing.ledger import LedgerState
from exchange.clearing.membership_state import MembershipState
from exchange.clearing.position_state import PositionsState
from exchange.clearing.prices import Prices
from exchange.clearing.risk.state import RiskState
from exchange.clearing.settlement.instruction_state import InstructionsState
from exchange.clearing.settlement.state import SettlementState


class ClearingSnapshot(Struct):
    ledger: LedgerState = field(default_factory=LedgerState)
    positions: PositionsState = field(default_factory=PositionsState)
    prices: Prices = field(default_factory=Prices)
    day: DayState = field(default_factory=DayState)
    risk: RiskState = field(default_factory=RiskState)
    settlement: SettlementState = field(default_factory=SettlementState)
    instructions: InstructionsState = field(default_factory=InstructionsState)
    defaults: DefaultsState = field(default_factory=DefaultsState)
    fund: FundState = field(default_factory=FundState)
    opened: dict[str, date] = {}  # the ledger accounts that have had their opening balances
    last_notice: int = 0
    membership: MembershipState = field(default_factory=MembershipState)
    derivatives: DerivativesState = field(default_factory=DerivativesState)
    day_ahead: DayAhead = field(default_factory=DayAhead)
    exercise: ExerciseState = field(default_factory=ExerciseState)
    actions: ActionsState | None = None  # None in a new house, and in edition 1
    earlier_rules: dict[str, list[EarlierRules]] = {}  # by symbol, oldest first

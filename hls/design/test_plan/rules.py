"""What every host holds the links and the register buses to."""

from enum import Enum


class Rule(Enum):
    """The value says how the rule was broken."""

    KNOWN_VALID = "tvalid is unknown"
    KNOWN_READY = "tready is unknown"
    KNOWN_DATA = "tdata or tlast has unknown bits while tvalid is high"
    QUIET_AFTER_RESET = "tvalid is high straight after a reset"
    VALID_STAYS = "tvalid fell before the beat was taken"
    DATA_STAYS = "tdata or tlast changed before the beat was taken"
    KNOWN_ANSWER = "reg_done, or reg_rdata with it, is unknown"
    ONLY_ANSWERS = "reg_done is high with no access under way"
    ALWAYS_ANSWERS = "an access got no reg_done"


BUS_RULES = (Rule.KNOWN_ANSWER, Rule.ONLY_ANSWERS, Rule.ALWAYS_ANSWERS)

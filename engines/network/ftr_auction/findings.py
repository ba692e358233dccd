"""What an auction of rights says, in sentences."""

import math

from engines.base.wording import Wording, counted, highest, percent, same, sentence
from engines.network.ftr_auction.results import FtrAuctionResult
from engines.network.ftr_auction.schema import FtrAuctionInput
from engines.network.ftr_auction.tables import binding_lines


def findings(given: FtrAuctionInput, result: FtrAuctionResult, currency: str | None) -> list[str]:
    say = Wording(currency)
    found = _awards(given, result, say), _limits(result, say), _payout(result, say)
    return [sentence(each) for each in found if each]


def _awards(given: FtrAuctionInput, result: FtrAuctionResult, say: Wording) -> str:
    told = "There are no bids"
    if given.bids:
        won = [bid.awarded_mw for bid in result.bids if bid.awarded_mw]
        awarded, asked = say.pair(math.fsum(won), math.fsum(bid.mw for bid in given.bids), "MW")
        told = f"The auction awards {awarded} of the {asked} bid for, "
        told += f"to {len(won):,} of {counted(len(given.bids), 'bid')}"
    if sold_mw := math.fsum(right.sold_mw for right in result.held):
        told += f"; holders sell {say(sold_mw, 'MW')}"
    if same(revenue := result.auction_revenue, 0):
        return f"{told}, and nothing is raised"
    return f"{told}, and the operator {'raises' if revenue > 0 else 'pays'} {say(abs(revenue))} net"


def _limits(result: FtrAuctionResult, say: Wording) -> str:
    worth: dict[str, float] = {}
    for each in binding_lines(result):
        worth.setdefault(each.line, each.shadow_price)
    if not worth:
        return "No line's limit has a price, so every right clears at 0"
    most = highest(worth)
    if len(worth) == 1:
        return f"Only line {most} binds, and one more MW on it is worth {say(most.value)}"
    return (
        f"Of the {len(worth):,} lines that bind, one more MW is worth most on "
        f"{most.called('line')}: {say(most.value)}"
    )


def _payout(result: FtrAuctionResult, say: Wording) -> str:
    if (target := result.target_payout) is None:
        return ""
    told = f"At the spot prices the rights {'owe' if target < 0 else 'are owed'} {say(abs(target))}"
    surplus, ratio = result.revenue_surplus, result.payout_ratio
    if surplus is None or ratio is None:
        return told
    if same(target, target + surplus):
        return f"{told}, which the congestion rent just covers"
    if surplus > 0:
        return f"{told}, and the congestion rent pays them in full with {say(surplus)} to spare"
    paid = f", so those that are owed get {percent(ratio)}" * (ratio < 1)
    return f"{told}, and the congestion rent is {say(-surplus)} short{paid}"

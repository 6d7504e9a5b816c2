//! Each decision, from a table of figures.

use super::*;
use crate::Level;

const MB: usize = 1_000_000;

#[test]
fn a_stretch_is_cut_out_where_its_plan_holds_its_own_against_repeats() {
    use Cutting::{None as Stays, PlanAlone, PlanAndRepeats};
    // The plan promises half of each stretch, in a span of 4 MB.
    for (pace, len, near_permille, any, expected) in [
        (Pace::Usual, 4 * MB, None, 0, PlanAlone),
        (Pace::Usual, 4 * MB, Some(900), 0, PlanAlone),
        (Pace::Usual, 4 * MB, Some(540), 0, PlanAndRepeats),
        (Pace::Hurried, 4 * MB, Some(540), 0, PlanAlone),
        (Pace::Careful, 4 * MB, None, 0, PlanAndRepeats),
        (Pace::Usual, 4 * MB, None, 90, PlanAndRepeats),
        (Pace::Usual, 3 * MB, None, 90, Stays),
        (Pace::Usual, MB, Some(900), 0, PlanAlone),
        (Pace::Usual, MB, Some(540), 0, Stays),
        (Pace::Usual, 10_000, Some(900), 0, Stays),
    ] {
        let repeated = Repeated { any, long: 0 };
        let stretch = Stretch {
            len,
            span_len: 4 * MB,
            plan_len: len / 2,
            kind: Kind::Numbers,
            near_permille,
            repeated,
        };
        assert_eq!(cutting(pace, stretch), expected, "{pace:?} {stretch:?}");
    }
}

#[test]
fn a_plan_is_tried_unless_its_promise_is_clearly_beaten() {
    for (pace, rank, plan_len, best_len, expected) in [
        (Pace::Usual, 0, 500_000, usize::MAX, true),
        (Pace::Usual, 0, 500_000, 450_000, true),
        (Pace::Usual, 0, 500_000, 430_000, false),
        (Pace::Usual, 1, 420_000, 430_000, false),
        (Pace::Usual, 1, 300_000, 430_000, true),
        (Pace::Usual, 0, 10, 400, false),
        (Pace::Careful, 1, 500_000, 260_000, true),
        (Pace::Careful, 0, 500_000, 240_000, false),
        (Pace::Careful, 0, 500_000, 9_000, true),
    ] {
        let answer = tries_plan(pace, Kind::Numbers, rank, MB, plan_len, best_len);
        assert_eq!(answer, expected, "{pace:?} {rank} {plan_len} {best_len}");
    }
}

#[test]
fn a_deeper_search_runs_only_where_it_could_win() {
    let &[_, lazy, thorough] = Level::Best.params().searches else { panic!("three searches") };
    for (search, searched_len, best_len, plain_len, is_sorted, expected) in [
        (lazy, None, MB, None, false, Chance::Fair),
        (thorough, None, MB, None, false, Chance::None),
        (thorough, Some(790_000), 660_000, Some(800_000), false, Chance::None),
        (thorough, Some(300_000), 300_000, None, false, Chance::Fair),
        (thorough, Some(300_000), 150_000, None, false, Chance::None),
        (thorough, Some(300_000), 220_000, None, true, Chance::Slight),
        (lazy, Some(300_000), 220_000, None, true, Chance::None),
        (thorough, Some(300_000), 260_000, None, true, Chance::Fair),
        (thorough, Some(20_000), 5_000, None, true, Chance::Fair),
    ] {
        let standing = Standing {
            block_len: MB,
            searched_len,
            best_len,
            plain_len,
            is_sorted,
            is_planned: false,
        };
        assert_eq!(chance_of(search, standing), expected, "{search:?} {standing:?}");
    }
}

#[test]
fn long_copies_go_first_where_the_usual_way_may_have_missed_them() {
    for (unique_len, usual_len, was_searched, expected) in [
        (800_000, 830_000, false, true),
        (990_000, 830_000, false, false),
        (250_000, 490_000, true, true),
        (0, 40_000, true, true),
        (500_000, 40_000, true, false),
        (1_000, 300, false, false),
    ] {
        let copies = Copies { span_len: MB, unique_len, usual_len, was_searched };
        assert_eq!(tries_copies_first(copies), expected, "{copies:?}");
    }
}

#[test]
fn copies_are_sought_on_a_hint_and_from_level_seven_without_one() {
    for (level, hint, expected) in [
        (Level::Two, 50, None),
        (Level::Three, 5, None),
        (Level::Three, 40, Some(600_000)),
        (Level::Seven, 0, Some(0)),
    ] {
        assert_eq!(unique_len(level.params(), MB, || hint), expected, "{level:?} {hint}");
    }
}

#[test]
fn only_very_regular_blocks_get_further_searches() {
    for (searched_len, is_nested, expected) in
        [(300_000, false, false), (100_000, true, true), (15_000, false, true), (300, true, false)]
    {
        assert_eq!(is_erratic(MB, searched_len, is_nested), expected, "{searched_len}");
    }
}

#[test]
fn records_stand_in_for_a_search_only_with_a_wide_margin() {
    for (records_len, far_percent, expected) in
        [(50, 0, true), (50, 25, false), (30, 25, true), (70, 0, false)]
    {
        assert_eq!(
            records_clearly_win(records_len, 100, || far_percent),
            expected,
            "{records_len} {far_percent}"
        );
    }
    assert_eq!(
        [(Pace::Usual, true), (Pace::Careful, true), (Pace::Careful, false)]
            .map(|(pace, is_whole)| rival_limit(pace, is_whole, 783)),
        [1000, 783, 1000]
    );
}

#[test]
fn a_plan_loses_its_trust_by_a_wide_miss() {
    assert_eq!([310_000, 410_000].map(|best_len| has_misled(MB, 300_000, best_len)), [false, true]);
}

#[test]
fn only_a_careful_level_writes_a_span_both_with_records_and_without() {
    for (pace, rival_len, expected) in
        [(Pace::Careful, 1100, true), (Pace::Careful, 900, false), (Pace::Usual, 1100, false)]
    {
        assert_eq!(is_close_call(pace, 1000, rival_len), expected, "{rival_len}");
    }
}

#[test]
fn far_copies_are_tried_if_there_are_some_and_trusted_if_they_are_many_and_cheap() {
    assert_eq!([10_000, 20_000].map(|copied_len| tries_far_copies(MB, copied_len)), [false, true]);
    // What is left shrinks to a quarter.
    for (copied_len, list_len, expected) in
        [(MB, 20, true), (900_000, 9000, true), (900_000, 90_000, false), (400_000, 20, false)]
    {
        let rest_len = (MB - copied_len) / 4;
        assert_eq!(trusts_far_copies(MB, copied_len, list_len, rest_len), expected, "{list_len}");
    }
}

#[test]
fn a_dictionary_has_rivals_only_for_long_blocks_and_those_that_it_does_not_suit() {
    for (len, coded_len, expected) in [(300, 60, false), (300, 280, true), (9000, 900, true)] {
        assert_eq!(rivals_dictionary(len, coded_len), expected, "{len} {coded_len}");
    }
}

#[test]
fn a_short_span_is_planned_for_only_on_a_sign_and_coded_plainly_only_if_little_repeats() {
    let cases = [(Level::Two, 999), (Level::Three, 32 << 10), (Level::Best, 33 << 10)];
    assert_eq!(cases.map(|(level, len)| is_short(level.params(), len)), [false, true, false]);
    for (steps_len, is_wide_text, expected) in
        [(900, false, true), (1100, false, false), (1100, true, true)]
    {
        assert_eq!(plans_for_short(1000, steps_len, is_wide_text), expected, "{steps_len}");
    }
    assert_eq!([50, 500].map(|matched_len| tries_plain_on_short(4000, matched_len)), [true, false]);
}

#[test]
fn a_thorough_search_that_is_far_behind_a_transform_must_gain_enough_on_a_piece() {
    let (searches, searched_len) = (Level::Eight.params().searches, Some(400_000));
    let standing = Standing {
        block_len: MB,
        searched_len,
        best_len: 280_000,
        plain_len: None,
        is_sorted: false,
        is_planned: true,
    };
    assert_eq!([1, 2].map(|index| needs_trial(searches[index], standing)), [false, true]);
    assert!(!needs_trial(searches[2], Standing { is_planned: false, ..standing }));
    assert_eq!(
        [900, 750].map(|deeper_len| passes_trial(standing, [1000, deeper_len])),
        [false, true]
    );
}

#[test]
fn in_a_hurry_only_a_long_stream_that_hardly_shrinks_is_stored() {
    for (block_len, least_len, expected) in
        [(2000, 700, false), (2000, 850, true), (9000, 850, false)]
    {
        assert_eq!(
            stores_in_a_hurry(block_len, 1000, || least_len),
            expected,
            "{block_len} {least_len}"
        );
    }
}

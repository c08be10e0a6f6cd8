//! Code with no model may do more than give an unknown value. In each game here it flings a sliver of the bodies.

use bevy::prelude::*;
use bevy_hypercubes::prelude::*;

use crate::only_check;
use crate::schedules::game::{Charge, Flag, Gust, Ping, fling_if_raised, is_in_sliver, rise};
use crate::schedules::{Mover, assert_not_proved, assert_seen, game, with_spawner};
use crate::track::spawner;

/// Flings a body of the sliver by what `$push` comes to. `$x` is where the body is.
macro_rules! assert_pushes {
    (|$x:pat_param| $push:expr) => {{
        #[verifiable]
        fn push(mut movers: Query<&mut Transform, With<Mover>>) {
            for mut place in &mut movers {
                let $x = place.translation.x;
                let push: f32 = $push;
                if is_in_sliver(&place) {
                    place.translation.x += push;
                }
            }
        }
        assert_seen(|app| app.add_systems(FixedUpdate, (rise, push).chain()));
    }};
}

#[test]
fn a_write_through_an_index_with_no_model() {
    assert_pushes!(|_| {
        let mut pushes = [0.0_f32; 3];
        pushes[1..].fill(50.0);
        pushes[2]
    });
    assert_pushes!(|_| {
        let mut pushes = [0.0_f32; 3];
        pushes[1..].iter_mut().for_each(|push| *push = 50.0);
        pushes[2]
    });
    assert_pushes!(|x| {
        let mut pushes = [Vec3::ZERO; 2].into_iter().collect::<Vec<_>>();
        if x > 0.9 {
            pushes.pop();
        }
        pushes[0].x = 50.0;
        pushes.first().map_or(0.0, |push| push.x)
    });
}

#[test]
fn a_macro_that_binds_a_name_and_unsafe_code() {
    macro_rules! boosted {
        ($name:ident) => {
            let $name = $name + 50.0;
        };
    }
    macro_rules! some {
        ($name:ident) => {
            Some($name)
        };
    }
    assert_pushes!(|_| {
        let push = 0.0_f32;
        boosted!(push);
        if push > 1.0 { 50.0 } else { 0.0 }
    });
    assert_pushes!(|x| {
        let push = 0.0_f32;
        if let some!(push) = (x < 2.0).then_some(50.0_f32) { push } else { push }
    });
    assert_pushes!(|_| {
        let mut push = 0.0_f32;
        let pointer = &raw mut push;
        // SAFETY: it points at a variable that is alive.
        unsafe { *pointer = 50.0 };
        push
    });
}

#[test]
fn an_iterator_that_is_not_used_up() {
    assert_pushes!(|_| {
        let mut is_on = false;
        [true, false].into_iter().map(|flag| is_on = flag).peekable().peek();
        if is_on { 50.0 } else { 0.0 }
    });
}

#[test]
fn an_iterator_whose_side_effects_come_in_another_order_or_never() {
    assert_pushes!(|_| {
        let mut is_on = false;
        [true, false].into_iter().map(|flag| is_on = flag).rev().for_each(drop);
        if is_on { 50.0 } else { 0.0 }
    });
    assert_pushes!(|_| {
        let mut is_on = true;
        let count = [false].into_iter().map(|flag| is_on = flag).len();
        if is_on && count > 0 { 50.0 } else { 0.0 }
    });
    assert_pushes!(|_| {
        let (mut has_first, mut is_on) = (false, false);
        [true, false]
            .into_iter()
            .map(|is_first| if is_first { has_first = true } else { is_on = !has_first })
            .next_back();
        if is_on { 50.0 } else { 0.0 }
    });
}

#[derive(Component)]
struct Shield;

#[derive(Component)]
struct Foe;

#[derive(Bundle)]
struct Strong(Push);

fn strong() -> Strong {
    Strong(Push(50.0))
}

fn secret() -> f32 {
    50.0
}

fn fling_sliver(world: &mut World) {
    for mut place in world.query_filtered::<&mut Transform, With<Mover>>().iter_mut(world) {
        place.translation.x += if is_in_sliver(&place) { 50.0 } else { 0.0 };
    }
}

type Movers<'w, 's> = Query<'w, 's, &'static mut Transform, With<Mover>>;

#[verifiable]
mod systems {
    use super::*;

    #[derive(Component)]
    pub struct Push(pub f32);

    pub fn has_sliver(movers: &Movers) -> bool {
        movers.iter().any(|place| is_in_sliver(place) && place.translation.y > 0.0)
    }

    pub fn creep(mut movers: Movers) {
        movers.iter_mut().for_each(|mut place| place.translation.x *= 1.0);
    }

    pub fn fling_if_pushed(mut movers: Movers, walls: Query<&Push>) {
        for mut place in &mut movers {
            if walls.iter().any(|push| push.0 > 5.0) {
                place.translation.x = 50.0;
            }
        }
    }

    pub fn unshield(mut commands: Commands, movers: Movers, walls: Query<Entity, With<Shield>>) {
        for wall in walls.iter().filter(|_| has_sliver(&movers)) {
            commands.trigger(Ping);
            commands.entity(wall).remove::<Shield>();
        }
    }

    pub fn on_unshield(_: On<Remove, Shield>, walls: Query<(), With<Shield>>, mut flag: ResMut<Flag>) {
        flag.0 = !walls.is_empty();
    }

    pub fn on_ping(_: On<Ping>, mut walls: Query<&mut Push, With<Shield>>) {
        walls.iter_mut().for_each(|mut push| push.0 = 50.0);
    }

    pub fn arm(mut commands: Commands, movers: Movers, walls: Query<Entity, With<Push>>) {
        for wall in walls.iter().filter(|_| has_sliver(&movers)) {
            commands.entity(wall).insert(strong());
        }
    }

    pub fn meddle(mut commands: Commands) {
        commands.queue(fling_sliver);
    }

    pub fn charge_by_command(mut commands: Commands, movers: Movers) {
        if has_sliver(&movers) {
            commands.queue(|world: &mut World| world.resource_mut::<Charge>().0 = 50.0);
        }
    }

    pub fn charge_secretly(mut charge: ResMut<Charge>, movers: Movers) {
        if has_sliver(&movers) {
            charge.0 = secret();
        }
    }

    pub fn discharge(charge: Res<Charge>, mut movers: Movers) {
        movers.iter_mut().filter(|_| charge.0 > 5.0).for_each(|mut place| place.translation.x = 50.0);
    }

    pub fn wobble(mut movers: Movers) {
        movers.iter_mut().for_each(|mut place| place.translation.y = secret());
    }

    pub fn gust(mut gusts: MessageWriter<Gust>) {
        gusts.write(Gust);
    }

    pub fn ignore_gusts(mut gusts: MessageReader<Gust>, keys: Res<ButtonInput<KeyCode>>) {
        if keys.pressed(KeyCode::KeyA) {
            gusts.clear();
        }
    }

    pub fn fling_if_gusty(mut gusts: MessageReader<Gust>, mut place: Single<&mut Transform, With<Mover>>) {
        if gusts.read().count() > 1 && is_in_sliver(&place) {
            place.translation.x = 50.0;
        }
    }

    pub fn fling_if_three(foes: Query<Entity, With<Foe>>, mut movers: Movers) {
        let mut foes: Vec<Entity> = foes.iter().collect();
        foes.pop();
        foes.pop();
        let has_third = foes.pop().is_some();
        movers.iter_mut().filter(|_| has_third).for_each(|mut place| place.translation.x = 50.0);
    }

    pub fn fling_if_foe(foes: Query<(), With<Foe>>, mut movers: Movers) {
        let is_flung = |place: &Mut<Transform>| is_in_sliver(place) && !foes.is_empty();
        movers.iter_mut().filter(is_flung).for_each(|mut place| place.translation.x = 50.0);
    }

    pub fn fling_if_unshielded(walls: Query<(), (With<Push>, Without<Shield>)>, mut movers: Movers) {
        movers.iter_mut().filter(|_| !walls.is_empty()).for_each(|mut place| place.translation.x = 50.0);
    }

    pub fn on_push(_: On<Add, Push>, mut flag: ResMut<Flag>) {
        flag.0 = true;
    }

    pub fn charge_alone(mut charge: ResMut<Charge>, movers: Movers) {
        charge.0 = if movers.is_empty() { (charge.0 + 1.0).min(400.0) } else { charge.0 };
    }

    pub fn summon_alone(mut commands: Commands, charge: Res<Charge>, movers: Movers) {
        if movers.is_empty() && charge.0 > 390.0 {
            commands.spawn(Foe);
        }
    }

    #[derive(Resource, Default)]
    pub struct Stock(pub Vec<f32>);

    pub fn stock_alone(mut stock: ResMut<Stock>, charge: Res<Charge>, movers: Movers) {
        if movers.is_empty() && charge.0 > 390.0 {
            stock.0.push(50.0);
        }
    }

    pub fn fling_by_stock(stock: Res<Stock>, mut movers: Movers) {
        for mut place in movers.iter_mut().filter(|place| is_in_sliver(place)) {
            place.translation.x += stock.0.first().copied().unwrap_or(0.0);
        }
    }

    pub fn gust_alone(mut gusts: MessageWriter<Gust>, movers: Movers) {
        if movers.is_empty() {
            gusts.write_batch([Gust, Gust]);
        }
    }

    pub fn summon(mut commands: Commands, movers: Movers) {
        if has_sliver(&movers) {
            commands.spawn(Foe);
        }
    }

    pub fn fling_if_crowded(foes: Query<(), With<Foe>>, mut movers: Movers) {
        let mut seen = [false; 4];
        foes.iter().for_each(|()| seen = [true, seen[0], seen[1], seen[2]]);
        movers.iter_mut().filter(|_| seen[3]).for_each(|mut place| place.translation.x = 50.0);
    }
}
use systems::*;

fn walled(app: &mut App) -> &mut App {
    app.world_mut().spawn((Push(0.0), Shield));
    app
}

#[test]
fn an_observer_sees_the_world_between_two_commands() {
    assert_seen(|app| {
        walled(app).add_observer(on_unshield).add_systems(FixedUpdate, (rise, unshield, fling_if_raised).chain())
    });
    assert_seen(|app| {
        walled(app).add_observer(on_ping).add_systems(FixedUpdate, (rise, unshield, fling_if_pushed).chain())
    });
}

#[test]
fn a_command_with_no_model_may_change_what_seems_constant() {
    assert_seen(|app| walled(app).add_systems(FixedUpdate, (rise, creep, arm, fling_if_pushed).chain()));
    assert_seen(|app| app.add_systems(FixedUpdate, (rise, charge_by_command, discharge).chain()));
}

/// A system that gives a command for each entity with a `Shield`, once a body is in the sliver.
macro_rules! commanding {
    (|$wall:ident| $command:expr) => {{
        #[verifiable]
        fn command(mut commands: Commands, movers: Movers, walls: Query<Entity, With<Shield>>) {
            for wall in walls.iter().filter(|_| has_sliver(&movers)) {
                let mut $wall = commands.entity(wall);
                $command;
            }
        }
        (rise, creep, command).chain()
    }};
}

fn shielded(app: &mut App) -> &mut App {
    app.world_mut().spawn(Shield);
    app
}

#[test]
fn a_command_may_give_an_entity_a_component_that_it_lacked() {
    assert_seen(|app| {
        shielded(app).add_systems(FixedUpdate, (commanding!(|wall| wall.insert(strong())), fling_if_pushed).chain())
    });
    assert_seen(|app| {
        let arm = commanding!(|wall| wall.insert_if(Push(50.0), || true));
        shielded(app).add_systems(FixedUpdate, (arm, fling_if_pushed).chain())
    });
    assert_seen(|app| {
        let arm = commanding!(|wall| wall.entry::<Push>().or_insert(Push(50.0)));
        shielded(app).add_systems(FixedUpdate, (arm, fling_if_pushed).chain())
    });
    assert_seen(|app| {
        let arm = commanding!(|wall| wall.insert(strong()));
        shielded(app).add_observer(on_push).add_systems(FixedUpdate, (arm, fling_if_raised).chain())
    });
}

#[test]
fn a_command_may_take_components_that_it_does_not_name() {
    assert_seen(|app| {
        walled(app).add_systems(FixedUpdate, (commanding!(|wall| wall.retain::<Push>()), fling_if_unshielded).chain())
    });
    assert_seen(|app| {
        let clear = commanding!(|wall| wall.clear());
        walled(app).add_observer(on_unshield).add_systems(FixedUpdate, (clear, fling_if_raised).chain())
    });
}

#[test]
fn the_level_may_change_before_a_body_spawns() {
    assert_seen(|app| app.add_systems(FixedUpdate, (gust_alone, fling_if_gusty).chain()));
    let summons = game(|app| app.add_systems(FixedUpdate, (charge_alone, summon_alone, fling_if_foe).chain()));
    assert_not_proved(&only_check(&mut with_spawner(summons)));
    let mut stocks = game(|app| app.add_systems(FixedUpdate, (charge_alone, stock_alone, fling_by_stock).chain()));
    stocks.init_resource::<Stock>();
    assert_not_proved(&only_check(&mut with_spawner(stocks)));
}

#[test]
fn the_fixed_timestep_counts_for_a_body_that_moves_by_frames() {
    assert_seen(|app| app.add_systems(FixedUpdate, meddle).add_systems(Update, creep));
    let mut app = with_spawner(game(|app| {
        app.add_systems(FixedUpdate, charge_secretly)
            .add_systems(Update, (gust, ignore_gusts, wobble, discharge).chain())
    }));
    let stays_low = Property::Always { during: Span::Seconds(0.2), holds: "pos.y < 100.0".into() };
    spawner(&mut app).checks.push(Check::new("stays low", stays_low));
    assert_not_proved(&crate::verify(&mut app).checks[0]);
}

#[test]
fn messages_pile_up_for_a_reader_that_needs_a_body() {
    assert_seen(|app| app.add_systems(FixedUpdate, (gust, fling_if_gusty).chain()));
}

#[test]
fn there_may_be_more_spawned_entities_than_ghosts() {
    assert_seen(|app| app.add_systems(FixedUpdate, (rise, creep, summon, fling_if_crowded).chain()));
    assert_seen(|app| app.add_systems(FixedUpdate, (rise, creep, summon, fling_if_three).chain()));
}

#[test]
fn a_number_beside_a_free_flag_leaves_the_check_proved() {
    fn is_windy() -> bool {
        true
    }
    #[verifiable]
    fn blow(mut movers: Movers) {
        for mut place in &mut movers {
            let is_windy = is_windy();
            if is_windy {
                place.translation.x *= 0.5;
            }
            place.translation.y = is_windy as u8 as f32;
        }
    }
    let report = only_check(&mut with_spawner(game(|app| app.add_systems(FixedUpdate, blow))));
    assert_eq!(report.outcome, Outcome::Proved, "{report}");
}

//! Writes random levels, with every kind of shape, tile, motion and body, and a check on each.

use fastrand::Rng;

/// The level lies within this distance of the origin.
const SIZE: f32 = 6.0;

pub struct Writer(pub Rng);

impl Writer {
    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.0.usize(..choices.len())]
    }

    /// Half of them lie on a grid, so that shapes are often flush with each other and with the tiles.
    fn number(&mut self, low: f32, high: f32) -> f32 {
        let number = low + (high - low) * self.0.f32();
        if self.0.bool() { (number * 2.0).ceil() / 2.0 } else { number }
    }

    fn place(&mut self) -> [f32; 2] {
        [(); 2].map(|()| self.number(-SIZE, SIZE))
    }

    /// The fields `shape` and `points`, and whether the shape has an end.
    fn shape(&mut self, is_zone: bool) -> (String, bool) {
        let ([x, y], [width, height]) = (self.place(), [(); 2].map(|()| self.number(0.2, 3.0)));
        let (kind, corners) = (self.0.u8(..if is_zone { 12 } else { 16 }), self.0.u8(3..7));
        let corner = |corner: u8| {
            let (angle, reach) =
                (f32::from(corner) * std::f32::consts::TAU / f32::from(corners), self.number(0.4, 2.5));
            format!("({:?}, {:?}),", x + reach * angle.cos(), y + reach * angle.sin())
        };
        let points: String = (0..corners).map(corner).collect();
        let shape = match kind {
            0 => format!("Floor(y: {:?})", -self.number(3.0, SIZE)),
            1 => format!("Wall(at: ({SIZE:?}, {y:?}), facing: (-1, {}))", self.pick(&["0", "0.3"])),
            2..7 => {
                let angle = self.pick(&["0", "0", "0", "20", "90"]);
                format!("Box(centre: ({x:?}, {y:?}), size: ({width:?}, {height:?}), angle: {angle})")
            }
            7..9 => format!("Circle(centre: ({x:?}, {y:?}), radius: {:?})", width / 2.0),
            9..12 => format!("Polygon, points: [{points}]"),
            12..14 => format!("Segment(from: ({x:?}, {y:?}), to: ({:?}, {:?}))", x + width, y + height - 1.5),
            _ => format!("Polyline, points: [{points}]"),
        };
        (format!("shape: {shape}"), kind > 1)
    }

    fn motion(&mut self) -> &'static str {
        self.pick(&[
            "motion: Path(points: [(0, 0), (0, 2)], seconds: 1.0),",
            "motion: Path(points: [(0, 0), (2, 0), (1, 1.5)], seconds: 0.7, phase: \"wait\"),",
            "motion: Signals(x: \"sway\"),",
            "motion: Signals(y: \"sway\", angle: \"spin\", pivot: (0.5, 0)),",
        ])
    }

    fn material(&mut self) -> String {
        format!("restitution: {}, friction: {}", self.pick(&["0", "0", "0.6", "1"]), self.pick(&["0", "0.3"]))
    }

    fn collider(&mut self) -> String {
        let (shape, has_end) = self.shape(false);
        let more = match self.0.u8(..if has_end { 14 } else { 1 }) {
            1 => "one_way: true,",
            2 | 3 => "breaks: true,",
            4 => self.motion(),
            _ => "",
        };
        format!("(name: \"{}\", {shape}, {more} {}),\n", self.pick(&["", "rock"]), self.material())
    }

    fn tiles(&mut self) -> String {
        let letters = self.pick(&["........#", "......###=/\\^B", "...............#=^"]).as_bytes();
        let mut row =
            |_| format!("{:?},", String::from_iter((0..12).map(|_| letters[self.0.usize(..letters.len())] as char)));
        let rows: String = (0..12).map(&mut row).collect();
        let kinds = format!(
            "(letter: \"#\", name: \"solid\", {}), (letter: \"B\", name: \"rock\", breaks: true, {})",
            self.material(),
            self.material()
        );
        format!("(origin: (-{SIZE:?}, -{SIZE:?}), size: (1, 1), rows: [{rows}], kinds: [{kinds}])")
    }

    fn behaviours(&mut self, is_flat: bool) -> String {
        let force = self.pick(&[
            "Gravity(9.8),",
            "Gravity(9.8),",
            "",
            "Gravity(5.0), Force(acceleration: (3, 12), zone: \"goal\"),",
            "Wind(velocity: (4, 1), drag: 2.0, zone: \"hazard\", signal: \"sway\"),",
            "Rule(\"vel.y -= PULLS[level as usize][(pos.x.abs() as usize).min(15)] * scales[(level % 2) as usize] * dt;\"),",
            "Rule(\"vel.x += random(-1.0, 1.0) * dt;\"),",
        ]);
        let bounces = [
            "Move, Bounce(radius: 0.3)",
            "Move, Bounce(radius: 0.0)",
            "Move, Drag(0.1), Bounce(radius: 0.25)",
            "SweptMove, Bounce(radius: 0.2)",
            "Move, BounceBox(size: (0.5, 1.0))",
        ];
        format!("{force} {}", self.pick(&bounces[..if is_flat { 5 } else { 3 }]))
    }

    /// The text of a scene whose check lasts this span.
    pub fn scene(&mut self, span: &str) -> String {
        let count = [2, 6, 14, 40][self.0.usize(..4)];
        let colliders: String = (0..count).map(|_| self.collider()).collect();
        let tiles = if self.0.bool() { self.tiles() } else { "(size: (1, 1), rows: [])".to_owned() };
        let zone = format!("{}, {}", self.shape(true).0, if self.0.u8(..3) == 0 { self.motion() } else { "" });
        let (is_flat, [x, y], pace) = (self.0.u8(..6) > 0, self.place(), [3.0, 8.0, 60.0][self.0.usize(..3)]);
        let mut range =
            |low: f32, most: f32| format!("({low:?}, {:?})", low + most * [0.0, 0.01, 0.2, 1.0][self.0.usize(..4)]);
        let (place, wait) = ([range(x, 1.0), range(y, 1.0)], range(0.1, 0.5));
        let speeds = [(); 2].map(|()| {
            let low = self.number(-pace, pace);
            format!("({low:?}, {:?})", low + [0.0, 0.05, 1.0][self.0.usize(..3)])
        });
        let depth = if is_flat { "" } else { "\"pos.z\": 0.1, \"vel.z\": 0.2," };
        let condition = self.pick(&[
            "goal.contains(pos)",
            "hazard.contains(pos) || slope.contains(pos - vel * 0.1)",
            "rock.is_hit()",
            "rock.broken() > 0",
            "rock.contains(pos * 0.9)",
            "pos.y < start - 0.5",
            "vel.y > 0.0",
            "vel.x < 0.0",
        ]);
        let property = match self.0.u8(..if span == "Forever" { 2 } else { 3 }) {
            0 => format!("Reach(within: {span}, goal: \"{condition}\")"),
            1 => format!("Always(during: {span}, holds: \"!({condition})\")"),
            _ => format!("At(time: {span}, holds: \"{condition}\")"),
        };
        let mut pulls = |_| format!("{:?},", Vec::from_iter((0..16).map(|_| self.0.u8(..3) as f32 * 5.0)));
        let pulls: String = (0..16).map(&mut pulls).collect();
        format!(
            "(version: 1, timestep: Hz(30), definitions: \"const PULLS: [[f32; 16]; 16] = [{pulls}];\", tiles: [{tiles}],
colliders: [(name: \"rock\", shape: Circle(centre: (9, 9), radius: 1)),\n{colliders}], zones: [(name: \"goal\", {zone})],
signals: [(name: \"sway\", value: Loop([(0, 0), (0.4, 1), (0.9, 0)]), phase: \"wait\"), (name: \"spin\", value: Formula(\"t * 70.0\"))],
spawners: [(name: \"body\", vars: {{\"pos.x\": {}, \"pos.y\": {}, \"vel.x\": {}, \"vel.y\": {}, {depth} \"wait\": {wait},
\"start\": {y:?}, \"level\": Int(2, 4), \"scales\": [1.0, (0.5, 0.6)]}},
behaviours: [{}], checks: [(name: \"check\", property: {property})])])",
            place[0],
            place[1],
            speeds[0],
            speeds[1],
            self.behaviours(is_flat),
        )
    }
}

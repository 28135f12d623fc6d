//! Algorithms K, W and Update, which see only one static link for each object, against the plain model.

use crate::instances::{Heap, Shape};
use fastrand::Rng;
use middle::prefixing::{Algebra, Unit};

#[test]
fn the_example_of_the_paper_has_its_registers_and_its_display() {
    let shape = Shape::of_the_paper();
    let mut heap = Heap::new(&shape);
    let mut objects = vec![0];
    for class in "CFJKIH".bytes() {
        objects.push(heap.generate(usize::from(class - b'A'), objects[objects.len() - 1]).start);
    }
    let mut machine = Machine::new(&heap);
    let rows: Vec<String> = machine
        .units
        .clone()
        .into_iter()
        .map(|unit| machine.algebra.dr(unit).iter().map(u32::to_string).collect())
        .collect();
    assert_eq!(rows, ["1", "12", "12", "123", "123", "132", "123", "1234", "1243", "1243", "1243"]);
    assert!(objects.windows(2).all(|pair| machine.static_link(pair[1]) == pair[0]));
    assert_eq!(machine.update(objects[6]), [0, 1, 5, 6].map(|index| objects[index]));
}

#[test]
fn all_three_algorithms_agree_with_the_model() {
    let mut permuted = 0;
    for seed in 0..1500 {
        let mut random = Rng::with_seed(seed);
        let units = random.usize(2..24);
        let shape = Shape::random(&mut random, units);
        let mut heap = Heap::new(&shape);
        for _ in 0..40 {
            let from = heap.instances.len() - 1 - random.usize(..heap.instances.len().min(8));
            random.choice(shape.visible(heap.instances[from].unit)).map(|unit| heap.generate(unit, from));
        }
        let mut machine = Machine::new(&heap);
        for (index, instance) in heap.instances.iter().enumerate() {
            let wanted = heap.environment(index);
            if instance.object == index {
                assert_eq!(machine.algorithm_k(index), wanted, "K, seed {seed}");
                assert_eq!(machine.algorithm_w(index), wanted, "W, seed {seed}");
            }
            // Each layer reads the one display of its object through its own registers.
            let (display, dr) =
                (machine.update(instance.object), machine.algebra.dr(machine.units[instance.unit]));
            let found: Vec<_> = dr.iter().map(|&register| display[register as usize - 1]).collect();
            assert_eq!(found, wanted, "Update, seed {seed}");
            permuted += usize::from(!dr.is_sorted());
        }
    }
    assert!(permuted > 1000, "only {permuted} instances had permuted registers");
}

struct Machine<'a> {
    heap: &'a Heap<'a>,
    algebra: Algebra,
    units: Vec<Unit>,
}

impl<'a> Machine<'a> {
    fn new(heap: &'a Heap) -> Self {
        let (mut algebra, mut units) = (Algebra::default(), vec![Algebra::ROOT]);
        for (decl, pref) in heap.shape.decl.iter().zip(&heap.shape.pref) {
            let Some(decl) = *decl else { continue };
            let unit = algebra.declare(units[decl]);
            pref.iter().for_each(|&pref| algebra.prefix(unit, units[pref]));
            units.push(unit);
        }
        Self { heap, algebra, units }
    }

    fn prototype(&self, object: usize) -> Unit {
        self.units[self.heap.instances[object].unit]
    }

    fn static_link(&self, object: usize) -> usize {
        self.heap.instances[self.heap.instances[object].decl.expect("not the program")].object
    }

    fn decl(&self, unit: Unit) -> Unit {
        self.algebra.decl(unit).expect("not the program")
    }

    /// The object round the layer `layer` of `object`.
    fn enclosing(&self, object: usize, layer: Unit) -> usize {
        let bottom = self.prototype(object);
        let goal = self.algebra.complement(bottom, layer, self.decl(layer));
        let steps = self.algebra.outwards(bottom).skip(1).take_while(|&unit| unit != goal);
        steps.fold(self.static_link(object), |object, unit| self.enclosing(object, unit))
    }

    fn algorithm_k(&self, mut object: usize) -> Vec<usize> {
        let mut display = vec![object];
        for unit in self.algebra.outwards(self.prototype(object)).filter(|&unit| unit != Algebra::ROOT) {
            object = self.enclosing(object, unit);
            display.insert(0, object);
        }
        display
    }

    fn algorithm_w(&self, mut object: usize) -> Vec<usize> {
        let mut display = vec![object];
        for unit in self.algebra.outwards(self.prototype(object)).filter(|&unit| unit != Algebra::ROOT) {
            let mut goal = self.algebra.complement(self.prototype(object), unit, self.decl(unit));
            while goal != self.prototype(object) {
                let declarer = self.decl(self.prototype(object));
                object = self.static_link(object);
                goal = self.algebra.complement(self.prototype(object), declarer, goal);
            }
            display.insert(0, object);
        }
        display
    }

    /// The display by register. It uses no complements, only the tables.
    fn update(&mut self, mut object: usize) -> Vec<usize> {
        let bottom = self.prototype(object);
        let (registers, mut unit) = (self.algebra.dr(bottom), bottom);
        let mut display = vec![object; registers.len()];
        for level in (1..registers.len()).rev() {
            let mut goal = self.level_in(self.prototype(object), unit, level);
            unit = self.decl(unit);
            while goal != self.algebra.level(self.prototype(object)) as usize {
                let declarer = self.decl(self.prototype(object));
                object = self.static_link(object);
                goal = self.level_in(self.prototype(object), declarer, goal);
            }
            display[registers[level - 1] as usize - 1] = object;
        }
        display
    }

    /// The level round `extension` that stands for that level round its prefix.
    fn level_in(&mut self, extension: Unit, prefix: Unit, level: usize) -> usize {
        let register = self.algebra.dr(prefix)[level - 1];
        self.algebra.drinv(extension)[register as usize - 1] as usize
    }
}

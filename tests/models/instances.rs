//! Random nestings and prefixings, and a plain model of their objects: one `decl` pointer for each instance.

use fastrand::Rng;

/// The units of a program, each after the one that declares it and after its prefix. Unit 0 is the program.
pub struct Shape {
    pub decl: Vec<Option<usize>>,
    pub pref: Vec<Option<usize>>,
    /// The others are routines, which neither have prefixes nor are any.
    pub is_class: Vec<bool>,
}

impl Shape {
    pub fn random(random: &mut Rng, units: usize) -> Self {
        let mut shape = Self { decl: vec![None], pref: vec![None], is_class: vec![false] };
        for unit in 1..units {
            // Leaning towards the latest units makes the nesting deep.
            let decl = random.usize(..unit).max(random.usize(..unit));
            let is_class = random.u8(..6) > 0;
            let mut prefixes = shape.visible(decl);
            prefixes.retain(|&prefix| is_class && shape.is_class[prefix]);
            shape.pref.push(random.choice(prefixes).filter(|_| random.u8(..4) > 0));
            shape.decl.push(Some(decl));
            shape.is_class.push(is_class);
        }
        shape
    }

    /// The example in "Concatenation of Program Modules": units A to K.
    pub fn of_the_paper() -> Self {
        let links = |row: &str| row.bytes().map(|unit| unit.checked_sub(b'A').map(usize::from)).collect();
        Self {
            decl: links("-AABBCCDEFG"),
            pref: links("--B--B--DGE"),
            is_class: (0..11).map(|unit| unit > 0).collect(),
        }
    }

    /// The unit and its prefixes, last first.
    pub fn layers(&self, unit: usize) -> Vec<usize> {
        std::iter::successors(Some(unit), |&unit| self.pref[unit]).collect()
    }

    pub fn declared_in(&self, unit: usize) -> impl Iterator<Item = usize> {
        (0..self.decl.len()).filter(move |&inner| self.decl[inner] == Some(unit))
    }

    /// The units that the text of `unit` can name.
    pub fn visible(&self, unit: usize) -> Vec<usize> {
        let round = std::iter::successors(Some(unit), |&unit| self.decl[unit]);
        let mut visible: Vec<_> =
            round.flat_map(|outer| self.layers(outer)).flat_map(|layer| self.declared_in(layer)).collect();
        visible.sort_unstable();
        visible.dedup();
        visible
    }
}

#[derive(Clone, Copy)]
pub struct Instance {
    pub unit: usize,
    pub decl: Option<usize>,
    pub pref: Option<usize>,
    /// The bottom instance of its object, which stands for the object.
    pub object: usize,
}

pub struct Heap<'a> {
    pub shape: &'a Shape,
    pub instances: Vec<Instance>,
}

impl<'a> Heap<'a> {
    pub fn new(shape: &'a Shape) -> Self {
        Self { shape, instances: vec![Instance { unit: 0, decl: None, pref: None, object: 0 }] }
    }

    /// The first instance that fits, by the rule of identification: prefixes before enclosing units.
    pub fn identify(&self, from: usize, fits: impl Fn(usize) -> bool) -> usize {
        let round = std::iter::successors(Some(from), |&instance| self.instances[instance].decl);
        let mut all = round
            .flat_map(|outer| std::iter::successors(Some(outer), |&instance| self.instances[instance].pref));
        all.find(|&instance| fits(self.instances[instance].unit)).expect("it is visible")
    }

    /// Generates an object of `unit` from the code of an instance, and gives its instances, bottom first.
    pub fn generate(&mut self, unit: usize, mut from: usize) -> std::ops::Range<usize> {
        let object = self.instances.len();
        for layer in self.shape.layers(unit) {
            from = self.identify(from, |outer| Some(outer) == self.shape.decl[layer]);
            let pref = self.shape.pref[layer].map(|_| self.instances.len() + 1);
            self.instances.push(Instance { unit: layer, decl: Some(from), pref, object });
        }
        object..self.instances.len()
    }

    /// The objects round an instance, from the program's to its own.
    pub fn environment(&self, instance: usize) -> Vec<usize> {
        let round = std::iter::successors(Some(instance), |&instance| self.instances[instance].decl);
        let mut objects: Vec<_> = round.map(|instance| self.instances[instance].object).collect();
        objects.reverse();
        objects
    }
}

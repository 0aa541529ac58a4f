//! The columns that say what a row is about. Most tables start with one of these.

use crate::experiment::Study;
use crate::record::record;

record! { pub(crate) struct DamageKey { degradation: String, level: f64 } }
record! { pub(crate) struct MethodKey { damage: DamageKey, method: String } }
record! { pub(crate) struct FeatureKey { damage: DamageKey, feature: String } }
record! { pub(crate) struct CellKey { of: MethodKey, feature: String } }

impl MethodKey {
    /// The windows before any damage stand in a table as the method `clean`.
    pub fn clean() -> Self {
        Self { damage: DamageKey { degradation: "none".into(), level: 0.0 }, method: CLEAN.into() }
    }
}

pub(crate) const CLEAN: &str = "clean";

/// Conditions, methods and measures go by their positions in the design.
impl Study<'_> {
    pub fn damage_key(&self, condition: usize) -> DamageKey {
        let condition = &self.design.conditions[condition];
        DamageKey { degradation: condition.degradation.clone(), level: condition.level }
    }

    pub fn method_key(&self, condition: usize, method: usize) -> MethodKey {
        MethodKey { damage: self.damage_key(condition), method: self.label(method) }
    }

    pub fn feature_key(&self, condition: usize, measure: usize) -> FeatureKey {
        FeatureKey { damage: self.damage_key(condition), feature: self.feature_name(measure) }
    }

    pub fn cell_key(&self, condition: usize, method: usize, measure: usize) -> CellKey {
        CellKey { of: self.method_key(condition, method), feature: self.feature_name(measure) }
    }

    pub fn label(&self, method: usize) -> String {
        self.design.methods[method].label.clone()
    }

    pub fn feature_name(&self, measure: usize) -> String {
        self.design.measures[measure].name.to_owned()
    }
}

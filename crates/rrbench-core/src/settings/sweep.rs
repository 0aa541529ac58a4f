//! A list where one value is expected: every value is tried.

use std::fmt::Display;
use std::ops::RangeInclusive;

use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use super::{Invalid, Map, between, plain};

const MOST_COMBINATIONS: usize = 1000;

/// Every combination of the lists in `given`, each with its values as a suffix for a label:
/// `(past=2,buffer=100)`. A parameter whose default is a list is swept by a list of lists.
pub fn sweep(given: &Map, defaults: &Map) -> Result<Vec<(Map, String)>, Invalid> {
    let mut combinations = vec![(given.clone(), Vec::new())];
    for (key, value) in given {
        let Value::Array(values) = value else { continue };
        let takes_a_list = defaults.get(key).is_some_and(Value::is_array);
        if takes_a_list && !values.first().is_some_and(Value::is_array) {
            continue;
        }
        if values.is_empty() {
            return Err(Invalid::new(
                key,
                format!("{key} is an empty list; give it a value or remove it"),
            ));
        }
        if combinations.len() * values.len() > MOST_COMBINATIONS {
            return Err(Invalid::new(
                key,
                format!("these lists give over {MOST_COMBINATIONS} combinations; shorten them"),
            ));
        }
        let vary = |(parameters, names): (Map, Vec<String>)| {
            values.iter().map(move |value| {
                let (mut parameters, mut names) = (parameters.clone(), names.clone());
                parameters.insert(key.clone(), value.clone());
                names.push(format!("{key}={}", plain(value)));
                (parameters, names)
            })
        };
        combinations = combinations.into_iter().flat_map(vary).collect();
    }
    let label = |(parameters, mut names): (Map, Vec<String>)| {
        // Seeds derive from the label, so it must not depend on the order of the keys.
        names.sort();
        (
            parameters,
            if names.is_empty() { String::new() } else { format!("({})", names.join(",")) },
        )
    };
    Ok(combinations.into_iter().map(label).collect())
}

/// `5`, or `[5, 10]`.
#[derive(Debug, Clone, Default)]
pub struct OneOrMany<T>(pub Vec<T>);

impl<T: PartialOrd + Display + Copy> OneOrMany<T> {
    pub fn check(&self, key: &str, range: RangeInclusive<T>) -> Result<(), Invalid> {
        if self.0.is_empty() {
            return Err(Invalid::new(
                key,
                format!("{key} is an empty list; give it a value or remove it"),
            ));
        }
        self.0.iter().try_for_each(|&value| between(key, value, range.clone()))
    }
}

impl<T: Serialize> Serialize for OneOrMany<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.0[..] {
            [one] => one.serialize(serializer),
            many => many.serialize(serializer),
        }
    }
}

impl<'de, T: DeserializeOwned> Deserialize<'de> for OneOrMany<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let list = match Value::deserialize(deserializer)? {
            list @ Value::Array(_) => list,
            one => Value::Array(vec![one]),
        };
        serde_json::from_value(list).map(Self).map_err(D::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn lists_multiply_unless_the_parameter_takes_one() {
        let given = json!({"b": [1, 2], "a": ["x", "y"], "fixed": 3, "words": ["p", "q"]});
        let swept =
            sweep(given.as_object().unwrap(), json!({"words": []}).as_object().unwrap()).unwrap();
        let labels: Vec<&str> = swept.iter().map(|(_, label)| label.as_str()).collect();
        assert_eq!(labels, ["(a=x,b=1)", "(a=y,b=1)", "(a=x,b=2)", "(a=y,b=2)"]);
        assert_eq!(
            Value::from(swept[3].0.clone()),
            json!({"b": 2, "a": "y", "fixed": 3, "words": ["p", "q"]})
        );
    }
}

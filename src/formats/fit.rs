//! The `hrv` messages of a FIT activity file.

use fitparser::Value;
use fitparser::de::{FitObject, FitStreamProcessor};

use super::Track;
use super::clock::{Row, running_sum};
use super::fault::{Fault, Parsed};

const HRV_MESSAGE: u16 = 78;
const TIME_FIELD: u8 = 0;
const PADDING: u16 = 0xffff;

pub(super) fn read(bytes: &[u8], notes: &mut Vec<String>) -> Parsed<Track> {
    let mut processor = FitStreamProcessor::new();
    let (mut rest, mut rows, mut is_complete) = (bytes, Vec::new(), false);
    let damaged = |rest: &[u8]| {
        let at = bytes.len() - rest.len();
        Fault::whole(format!("the FIT data are cut short or damaged by byte {at}; copy it again"))
    };
    while !rest.is_empty() {
        let (after, object) = processor.deserialize_next(rest).map_err(|_| damaged(rest))?;
        rest = after;
        is_complete = matches!(object, FitObject::Crc(_));
        match object {
            // Another FIT file may be chained to this one.
            FitObject::Crc(_) => processor.reset(),
            FitObject::DataMessage(message) if message.global_message_number() == HRV_MESSAGE => {
                let values = match message.fields().get(&TIME_FIELD) {
                    Some(Value::Array(values)) => values.as_slice(),
                    Some(single) => std::slice::from_ref(single),
                    None => &[],
                };
                rows.extend(values.iter().filter_map(|value| match *value {
                    Value::UInt16(ms) if ms != PADDING => Some(Row::of_ms(0, ms.into())),
                    _ => None,
                }));
            }
            _ => {}
        }
    }
    if !is_complete {
        return Err(damaged(rest));
    }
    if rows.is_empty() {
        return Err(Fault::whole(
            "this FIT file has no hrv messages; a watch writes them only when it is set to log \
             HRV, and most need a chest strap for that",
        ));
    }
    notes.push("read as FIT: intervals in ms, with no clock to show gaps".to_owned());
    Ok(Track::new(running_sum(rows, notes)?))
}

//! Each codec, from octets to a view and back.

use std::hint::black_box;

use criterion::Criterion;

use crate::wire::m3ua::ProtocolData;
use crate::wire::ua::{self, Kind, Writer};
use crate::wire::{isup, q931};

pub const IAM: &str = "0100010020010a00020907031002976490990801800a0703136123690010c0080603101808751032\
                       1d038090a300";
const SETUP: &str =
    "080200010504038090a31803a983816c0c218032303739343630313233700ba131363332393630303031a1";

pub fn add(criterion: &mut Criterion) -> Option<()> {
    let (iam, setup) = (hex::decode(IAM).ok()?, hex::decode(SETUP).ok()?);
    let mut data = hex::decode("010001010000004802100040000000640000012c05020001").ok()?;
    data.extend(&iam);
    data.resize(0x48, 0);
    isup::Message::parse(&iam).ok()?;
    q931::Message::parse(&setup).ok()?;
    ua::Message::parse(&data).ok()?;

    let mut out = Vec::new();
    let mut group = criterion.benchmark_group("codec");
    group.bench_function("isup iam", |bencher| {
        bencher.iter(|| {
            out.clear();
            isup::Message::parse(black_box(&iam)).map(|message| message.encode(&mut out))
        });
    });
    group.bench_function("q931 setup", |bencher| {
        bencher.iter(|| {
            out.clear();
            q931::Message::parse(black_box(&setup)).map(|message| {
                message.encode(&mut out);
                message.elements.iter().count()
            })
        });
    });
    group.bench_function("m3ua data", |bencher| {
        bencher.iter(|| {
            out.clear();
            let data =
                ua::Message::parse(black_box(&data)).and_then(|message| ProtocolData::of(&message));
            data.map(|data| data.write(&mut Writer::new(&mut out, Kind::DATA)))
        });
    });
    Some(())
}

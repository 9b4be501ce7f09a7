//! Seeded values are API: nothing here may change.

use lca_hashing::{Backend, Error, HashFunction, Mrrr, Polynomial, Seed};

#[test]
fn mrrr_matches_its_test_vectors_on_every_path() {
    let copies = [
        [0x0123456789abcdef, 0x9e3779b97f4a7c15, 0x94d049bb133111eb],
        [0xfedcba9876543210, 0xbf58476d1ce4e5b9, 0xd6e8feb86659fd93],
    ];
    let vectors = [
        (8, [0x25f5176e0bd9581f, 0xa7dbbb6b895525d0, 0xb5c8ff02818baaf6, 0x66eae987d1fd2d26]),
        (128, [0x068530db7f9846ca, 0x186ce19ad9be038f, 0x2765d79e18971df8, 0x59b306eaf7fbdbae]),
    ];
    for backend in Backend::available() {
        for (k, expected) in vectors {
            let h = Mrrr::from_full_seed(&copies, k, 64).unwrap().with_backend(backend).unwrap();
            let mut values = [0, 1, u64::MAX, 7];
            h.hash_pairs(&mut values, &[0, 0, 0, 5]);
            assert_eq!(values, expected, "{backend:?}");
            assert_eq!([h.hash(1), h.hash_pair(7, 5)], [expected[1], expected[3]]);
        }
    }
}

#[test]
fn mrrr_paths_agree_at_every_length() {
    let keys: Vec<u64> = Seed::new(1).words().take(40).collect();
    for (len, backend) in (0..20).flat_map(|len| Backend::available().map(move |b| (len, b))) {
        let h = Mrrr::new(&Seed::new(2), 1 + len as u32, 9, 40).unwrap();
        let portable = h.clone().with_backend(Backend::Portable).unwrap();
        let h = h.with_backend(backend).unwrap();
        let mut singles = keys[..len].to_vec();
        let mut pairs = keys[..len].to_vec();
        h.hash_slice(&mut singles);
        h.hash_pairs(&mut pairs, &keys[20..]);
        for i in 0..len {
            assert_eq!(singles[i], portable.hash(keys[i]));
            assert_eq!(pairs[i], portable.hash_pair(keys[i], keys[20 + i]));
        }
    }
}

#[test]
fn seeded_values_are_pinned() {
    // The first word of ChaCha20 under the all-zero key.
    assert_eq!(Seed::new(0).words().next(), Some(0x903d_f1a0_ade0_b876));
    let seed = Seed::new(7).child("pinned");
    let polynomial = Polynomial::new(&seed, 8, 50).unwrap();
    let mrrr = Mrrr::new(&seed, 8, 64, 40).unwrap();
    let values = [polynomial.hash(1), polynomial.hash_pair(u64::MAX, 2), mrrr.hash_pair(1, 2)];
    assert_eq!(values, [703041441086285, 29288106956456, 4008055244925683048]);
    assert_eq!(seed.below(10).take(6).collect::<Vec<_>>(), [1, 9, 8, 3, 3, 3]);
}

#[test]
fn guarantees_and_refusals() {
    let seed = Seed::new(0);
    let mrrr = Mrrr::new(&seed, 8, 4, 40).unwrap().guarantee();
    assert_eq!((mrrr.k, mrrr.seed_bits), (8, 2 * 192));
    assert!(mrrr.epsilon <= 2f64.powi(-40));
    assert!(Polynomial::new(&seed, 8, 50).unwrap().guarantee().epsilon <= 2f64.powi(-41));
    assert!(Polynomial::new(&seed, 0, 50).is_err() && Polynomial::new(&seed, 8, 51).is_err());
    assert!(Mrrr::new(&seed, u32::MAX, 64, 40).is_err());
    let outside = Polynomial::from_full_seed(&[u64::MAX], 0, 0, 8).unwrap_err();
    assert_eq!(outside, Error::SeedWord(u64::MAX));
    assert_eq!((seed.below(0).next(), seed.below(1).next()), (None, Some(0)));
}

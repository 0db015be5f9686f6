chain: {retarget: {algorithm: wtema, half_life: 4h}, uncles: {}}
miners: [{name: a, cost: 9000}, {count: 2, cost: null}]
luck: {period: 30d}

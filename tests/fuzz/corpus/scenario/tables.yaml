chain: {retarget: {algorithm: wtema}}
miners:
  - {file: p.csv, name: pools, total: rest, from: 2030-01-01, delay: 1s}
  - {name: farm, split: 3, schedule: {file: r.csv}}
sweep: {miners.*.lag: [0s, 1s]}
files:
  p.csv: "date,name,hash_power\n2030-01-01,a,3\n2030-01-01,Unknown,7\n2030-01-02,a,1\n"
  r.csv: "date,hashrate (%)\n2030-01-01,10\n2030-01-02,20\n"

# A kilometre of curved line. `at` is the chainage in metres; `lat` and `lon` are WGS 84 degrees.
format: 1
posts:
  - {at: 0, lat: 48.443496, lon: 34.825815}
  - {at: 100, lat: 48.443821, lon: 34.827080}
  - {at: 200, lat: 48.443979, lon: 34.828414}
  - {at: 300, lat: 48.444013, lon: 34.829769}
  - {at: 400, lat: 48.443908, lon: 34.831114}
  - {at: 500, lat: 48.443667, lon: 34.832423}
  - {at: 600, lat: 48.443285, lon: 34.833649}
  - {at: 700, lat: 48.442793, lon: 34.834783}
  - {at: 800, lat: 48.442322, lon: 34.835937}
  - {at: 900, lat: 48.441907, lon: 34.837140}
  - {at: 1000, lat: 48.441627, lon: 34.838429}

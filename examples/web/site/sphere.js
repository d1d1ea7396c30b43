// @ts-check
// Travel on a planet, whose map is equirectangular.

/** The width and height are those of its map. @typedef {{ radius: number, width: number, height: number }} Planet */

/**
 * Follows a great circle, so that a pole is crossed like any other point. Bearings are in radians clockwise from north.
 * @param {Planet} planet @param {number} x @param {number} y @param {number} bearing @param {number} distance
 * @returns {{ x: number, y: number, bearing: number }}
 */
export function travelOnSphere({ radius, width, height }, x, y, bearing, distance) {
  const { sin, cos, atan2, hypot, PI } = Math;
  const latitude = PI / 2 - (y / height) * PI;
  const arc = distance / radius;
  // These are the parts of the unit vector to the end: toward the starting meridian, to its east, and to the north pole.
  const outward = cos(latitude) * cos(arc) - sin(latitude) * sin(arc) * cos(bearing);
  const east = sin(arc) * sin(bearing);
  const north = sin(latitude) * cos(arc) + cos(latitude) * sin(arc) * cos(bearing);
  const endX = x + (atan2(east, outward) / (2 * PI)) * width;
  return {
    x: endX - width * Math.floor(endX / width),
    y: (atan2(hypot(outward, east), north) / PI) * height,
    bearing: atan2(sin(bearing) * cos(latitude), cos(latitude) * cos(arc) * cos(bearing) - sin(latitude) * sin(arc)),
  };
}
